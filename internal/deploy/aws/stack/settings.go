package stack

import (
	"fmt"
	"maps"
	"net"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"
)

// Settings name the parts of a deployment. The CDK app gives them to the functions as environment
// variables, and to the command line as the stack's outputs.
type Settings struct {
	StackName                               string
	InboxBucket, ArchiveBucket, FeedBucket  string
	LedgerTable, LevelsTable                string
	UploadQueue, ComputeQueue, PublishQueue string // URLs
	ReleaseTopic, AlarmTopic                string // ARNs
	DefinitionsBucket, DefinitionsKey       string // a JSON list of [definition.File]
	FeedAddress                             string // the public URL
}

// These variables are given to the functions only.
const (
	DistributionVariable  = "LINTEL_DISTRIBUTION"   // the id of the feed's CloudFront distribution
	RetentionDaysVariable = "LINTEL_RETENTION_DAYS" // of the archive's Object Lock
	RetentionModeVariable = "LINTEL_RETENTION_MODE" // COMPLIANCE or GOVERNANCE
)

// ReceiptPrefix starts the key of every receipt in the inbox bucket.
const ReceiptPrefix = "receipts/"

// Fields returns each setting by the name of its output.
func (s *Settings) Fields() map[string]*string {
	return map[string]*string{
		"StackName": &s.StackName, "InboxBucket": &s.InboxBucket, "ArchiveBucket": &s.ArchiveBucket, "FeedBucket": &s.FeedBucket,
		"LedgerTable": &s.LedgerTable, "LevelsTable": &s.LevelsTable,
		"UploadQueue": &s.UploadQueue, "ComputeQueue": &s.ComputeQueue, "PublishQueue": &s.PublishQueue,
		"ReleaseTopic": &s.ReleaseTopic, "AlarmTopic": &s.AlarmTopic, "DefinitionsBucket": &s.DefinitionsBucket, "DefinitionsKey": &s.DefinitionsKey,
		"FeedAddress": &s.FeedAddress,
	}
}

// Variable returns the environment variable for an output: LINTEL_FEED_BUCKET for FeedBucket.
func Variable(output string) string {
	name := "LINTEL"
	for _, r := range output {
		if unicode.IsUpper(r) {
			name += "_"
		}
		name += string(unicode.ToUpper(r))
	}
	return name
}

// readSettings fills every setting from lookup, which takes the name of an output.
func readSettings(lookup func(output string) string) (s Settings, err error) {
	fields := s.Fields()
	var missing []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if *fields[name] = lookup(name); *fields[name] == "" {
			missing = append(missing, name)
		}
	}
	if len(missing) > 0 {
		return s, fmt.Errorf("this is no Lintel deployment: it lacks %s", strings.Join(missing, ", "))
	}
	return s, nil
}

// ShiftVariable moves the clock by a duration, so that tests on an emulator can pass a fortnight.
const ShiftVariable = "LINTEL_EMULATOR_CLOCK_SHIFT"

// clockShift refuses to shift the clock of anything but an emulator: on AWS it would break embargoes.
func clockShift(value string, endpoint *string) (time.Duration, error) {
	if value == "" {
		return 0, nil
	}
	if endpoint == nil || !IsLoopback(*endpoint) {
		return 0, fmt.Errorf("%s is set, and AWS_ENDPOINT_URL is not a loopback address", ShiftVariable)
	}
	return time.ParseDuration(value)
}

// IsLoopback reports whether a URL is on this machine.
func IsLoopback(endpoint string) bool {
	u, err := url.Parse(endpoint)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}
