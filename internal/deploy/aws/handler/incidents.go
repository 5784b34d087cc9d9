package handler

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/sns"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/release/plan"
	"lintel/internal/release/status"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// An alarm that is on already says nothing of a second incident. So each incident is also sent to the alarms' topic, once,
// with its index and what to do.

// incident is something that needs an operator. No part of it may give a level away.
type incident struct {
	subject     string // an index or a contributor
	key         string // tells it from the subject's other incidents
	title, text string
}

// tell sends an incident, unless that is done. A failure must not keep a release back, so it is only logged and counted.
func (h *Handlers) tell(ctx context.Context, i incident) {
	const longestSubject = 99 // SNS's limit
	s, partition := h.stack, ledger.IncidentPrefix+i.subject
	told, err := s.Ledger.Memo(ctx, partition, i.key, new(time.Time))
	if err == nil && !told {
		subject := fmt.Sprintf("%s: %s %s", s.StackName, i.subject, i.title)
		_, err = sns.NewFromConfig(s.AWS).Publish(ctx, &sns.PublishInput{
			TopicArn: &s.AlarmTopic, Subject: new(subject[:min(len(subject), longestSubject)]), Message: new(subject + ".\n" + i.text + "\n"),
		})
		if err == nil {
			err = s.Ledger.SaveMemo(ctx, partition, i.key, s.Now())
		}
	}
	if err != nil {
		h.record(ctx, slog.LevelError, "incident not sent", metrics{Failures: 1}, "index", i.subject, "error", err)
	}
}

// recordStatus logs an index's status with its metrics, and tells of its incidents.
func (h *Handlers) recordStatus(ctx context.Context, s status.Status) {
	level, m, now := slog.LevelInfo, metrics{Checks: 1}, h.stack.Now()
	var period calendar.Period
	if s.Next != nil {
		period = s.Next.Period
	}
	raise := func(metric, key, title, text string) {
		level, m[metric] = max(level, slog.LevelWarn), 1
		h.tell(ctx, incident{subject: s.Index, key: metric + "/" + key, title: title, text: text})
	}
	var tripped []string // The findings themselves may tell of a level, which no log or message may.
	for _, f := range s.Findings {
		tripped = append(tripped, f.Check)
	}
	tripped = slices.Compact(slices.Sorted(slices.Values(tripped)))
	if s.State == plan.Late && s.WaitsFor != "" {
		advice := "Run 'lintel status' to see why."
		if len(s.LateContributors) > 0 {
			advice = "Chase " + market.ListSome(s.LateContributors) + "."
		}
		raise(LateContributors, period.String(), "is late for "+period.String(), fmt.Sprintf("It waits for %s. %s The release then follows by itself.", s.WaitsFor, advice))
	}
	if s.State == plan.Stopped {
		text := fmt.Sprintf("It waits for %s. Run 'lintel status' for the commands that resolve it.", s.WaitsFor)
		if len(tripped) > 0 {
			text += " The checks with findings are: " + strings.Join(tripped, ", ") + "."
		}
		raise(StoppedReleases, period.String()+"/"+s.Findings.Digest(), "is stopped for "+period.String(), text)
	}
	if s.Due && now.Sub(s.Next.Release) > plan.Grace {
		// A backlog has one incident, and not one for each of its periods.
		raise(MissedReleases, now.Format(time.DateOnly), "is overdue for "+period.String(), "It has its data. Run 'lintel run', and look in the log of the publish function.")
	}
	if s.State == plan.Held && s.Last != nil && now.After(s.Next.Release) {
		raise(MissedReleases, period.String(), "is overdue for "+period.String(), "Its definition says hold: true. Lift the hold, and deploy.")
	}
	if s.Fault != "" {
		raise(FaultyDefinitions, blob.Hash([]byte(s.Fault)), "has a faulty definition", s.Fault)
		level = slog.LevelError
	}
	s.Findings = nil
	h.record(ctx, level, "index checked", m, "index", s.Index, "status", s, "tripped", tripped)
}
