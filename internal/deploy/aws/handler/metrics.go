package handler

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"time"
)

// The metrics, in CloudWatch. Their one dimension is the name of the stack.
const (
	Namespace = "Lintel"
	Dimension = "Stack"

	FilesAccepted     = "FilesAccepted"
	FilesRefused      = "FilesRefused"
	Checks            = "Checks"            // of an index, by compute: it shows that the deployment is alive
	LateContributors  = "LateContributors"  // a check found an index past its cut-off, without its data
	MissedReleases    = "MissedReleases"    // an index has failed, or a release is overdue that has its data
	FaultyDefinitions = "FaultyDefinitions" // a live index goes on by the record, and not by its file
	StoppedReleases   = "StoppedReleases"   // a finding, or the lack of a signature, keeps a release back
	Releases          = "Releases"
	ReleaseLag        = "ReleaseLag" // seconds from the end of an embargo until the feed has the release
	Failures          = "Failures"   // messages that will be tried again
)

type metrics map[string]float64

// record writes one line of the log. CloudWatch takes metrics from it by its embedded metric format.
func (h *Handlers) record(ctx context.Context, level slog.Level, message string, m metrics, attributes ...any) {
	var definitions []map[string]string
	for _, name := range slices.Sorted(maps.Keys(m)) {
		unit := "Count"
		if name == ReleaseLag {
			unit = "Seconds"
		}
		definitions, attributes = append(definitions, map[string]string{"Name": name, "Unit": unit}), append(attributes, name, m[name])
	}
	h.logger(ctx).Log(ctx, level, message, append(attributes, Dimension, h.stack.StackName, "_aws", map[string]any{
		"Timestamp":         time.Now().UnixMilli(),
		"CloudWatchMetrics": []any{map[string]any{"Namespace": Namespace, "Dimensions": [][]string{{Dimension}}, "Metrics": definitions}},
	})...)
}
