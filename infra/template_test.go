package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/deploy/aws/handler"
	"lintel/internal/testenv"
)

// has checks that a resource's properties, as compact JSON with sorted keys, hold each fragment.
func has(t *testing.T, r rehearsal.Resource, fragments ...string) {
	t.Helper()
	for _, fragment := range fragments {
		if !strings.Contains(string(r.Properties), fragment) {
			t.Errorf("%s lacks %s in\n%s", r.ID, fragment, r.Properties)
		}
	}
}

func TestDataIsPrivateEncryptedAndOutlivesTheStack(t *testing.T) {
	tpl := template(shipped, "lintel")
	buckets, tables := tpl.All("S3::Bucket"), tpl.All("DynamoDB::Table")
	if len(buckets) != 4 || len(tables) != 2 {
		t.Fatalf("%d buckets and %d tables", len(buckets), len(tables))
	}
	for _, r := range slices.Concat(buckets, tables, tpl.All("S3::BucketPolicy")) {
		if r.DeletionPolicy != "Retain" || r.UpdateReplacePolicy != "Retain" {
			t.Errorf("%s does not outlive the stack", r.ID)
		}
	}
	for _, r := range buckets {
		has(t, r, `"SSEAlgorithm":"AES256"`, `"VersioningConfiguration":{"Status":"Enabled"}`,
			`{"BlockPublicAcls":true,"BlockPublicPolicy":true,"IgnorePublicAcls":true,"RestrictPublicBuckets":true}`)
		if !tpl.Denies(r, rehearsal.Need{Action: "s3:GetObject", Resource: r.ARN + "/x", Context: map[string]string{"aws:SecureTransport": "false"}}) {
			t.Errorf("%s can be read without TLS", r.ID)
		}
	}
	for _, r := range tables {
		has(t, r, `"PointInTimeRecoveryEnabled":true`, `"DeletionProtectionEnabled":true`, `"SSEEnabled":true`)
	}
	for _, r := range tpl.All("SQS::Queue") {
		has(t, r, `"SqsManagedSseEnabled":true`)
	}
	for _, r := range slices.Concat(tpl.All("SQS::QueuePolicy"), tpl.All("SNS::TopicPolicy")) {
		has(t, r, `{"Bool":{"aws:SecureTransport":"false"}},"Effect":"Deny"`)
	}
	has(t, tpl.Get("Archive"), `"DefaultRetention":{"Days":1827,"Mode":"COMPLIANCE"}`)
	has(t, template(trial, "trial").Get("Archive"), `"DefaultRetention":{"Days":1,"Mode":"GOVERNANCE"}`)
}

// A resource whose logical id changes is replaced by an empty one.
func TestStatefulResourcesKeepTheirIDs(t *testing.T) {
	tpl := template(shipped, "lintel")
	for _, id := range []string{
		"AccessLogs8B620ECA", "InboxA8E05DC3", "ArchiveDA4CB258", "Feed908EF2E5", "LedgerB7379752", "Levels50C3EEF4", "ReleaseTopicA515BCA1", "Distribution830FAC52",
	} {
		if _, ok := tpl.Resources[id]; !ok {
			t.Errorf("%s is gone", id)
		}
	}
}

func TestTheFeedIsCachedAsItsFilesSay(t *testing.T) {
	tpl := template(shipped, "lintel")
	has(t, tpl.Get("Distribution"), `"OriginAccessControlId":"lintel-`, `"ViewerProtocolPolicy":"https-only"`,
		`[{"ErrorCachingMinTTL":0,"ErrorCode":403},{"ErrorCachingMinTTL":0,"ErrorCode":404}]`, `"DomainName":"`+tpl.Get("Feed").Name)
	has(t, tpl.Get("FeedCache"), `"DefaultTTL":0,"MaxTTL":31536000,"MinTTL":0`)
	has(t, tpl.Get("FeedHeaders"), `"AccessControlAllowOrigins":{"Items":["*"]}`)
	for _, policy := range tpl.All("S3::BucketPolicy") {
		if strings.Contains(string(policy.Properties), "cloudfront") != strings.HasPrefix(policy.ID, "Feed") {
			t.Errorf("CloudFront and %s", policy.ID)
		}
	}
}

func TestQueuesOutwaitTheirFunctionsAndEveryDeadLetterRaisesAnAlarm(t *testing.T) {
	tpl := template(shipped, "lintel")
	alarms := fmt.Sprintf("%s", tpl.All("CloudWatch::Alarm"))
	for queue, function := range map[string]string{"Uploads": "Validate", "Computes": "Compute", "Releases": "Publish"} {
		var q struct{ VisibilityTimeout int }
		var f struct{ Timeout int }
		tpl.Get(queue).Decode(&q)
		if tpl.Get(function).Decode(&f); q.VisibilityTimeout < 6*f.Timeout || f.Timeout <= int(handler.Lead.Seconds()) {
			t.Errorf("%s hides for %d s, and %s runs for %d s", queue, q.VisibilityTimeout, function, f.Timeout)
		}
		has(t, tpl.Get(function), `"Runtime":"provided.al2023"`)
		has(t, tpl.Get(queue), tpl.Get(queue+"DeadLetters").ARN)
	}
	for _, queue := range []string{"Uploads", "Computes", "Releases", "Ticks"} {
		if !strings.Contains(alarms, tpl.Get(queue+"DeadLetters").Name) {
			t.Errorf("no alarm watches the dead letters of %s", queue)
		}
	}
	manual := string(testenv.Must(os.ReadFile("../docs/aws.md")))
	for _, r := range tpl.All("CloudWatch::Alarm") {
		var a struct{ AlarmName string }
		r.Decode(&a)
		if has(t, r, `"AlarmActions":["`+tpl.Get("AlarmTopic").ARN); !strings.Contains(manual, "`"+strings.TrimPrefix(a.AlarmName, "lintel-")+"`") {
			t.Errorf("the manual does not say what to do about %s", a.AlarmName)
		}
	}
}

func TestWhoMayDoWhat(t *testing.T) {
	tpl := template(trial, "trial")
	inbox, archive, feed, ledger := tpl.Get("Inbox").ARN, tpl.Get("Archive").ARN, tpl.Get("Feed").ARN, tpl.Get("Ledger").ARN
	fresh := map[string]string{"s3:if-none-match": "*"}
	for _, c := range []struct {
		need rehearsal.Need
		who  string
	}{
		{rehearsal.Need{Action: "s3:PutObject", Resource: inbox + "/inbox/pns/a.csv"}, "Contributorpns Operator"},
		{rehearsal.Need{Action: "s3:PutObject", Resource: inbox + "/inbox/pns2/a.csv"}, "Operator"},
		{rehearsal.Need{Action: "s3:GetObject", Resource: inbox + "/inbox/pns/a.csv"}, ""},
		{rehearsal.Need{Action: "s3:DeleteObjectVersion", Resource: inbox + "/inbox/pns/a.csv"}, "ValidateRole ComputeRole"},
		{rehearsal.Need{Action: "s3:GetObject", Resource: inbox + "/receipts/bank/a.json"}, "Contributorbank"},
		{rehearsal.Need{Action: "s3:PutObject", Resource: inbox + "/receipts/bank/a.json"}, "ValidateRole ComputeRole"},
		{rehearsal.Need{Action: "s3:ListBucket", Resource: inbox, Context: map[string]string{"s3:prefix": "receipts/pns/"}}, "ValidateRole ComputeRole Contributorpns"},
		{rehearsal.Need{Action: "s3:ListBucket", Resource: inbox, Context: map[string]string{"s3:prefix": ""}}, "ValidateRole ComputeRole"},
		{rehearsal.Need{Action: "s3:PutObject", Resource: feed + "/v1/catalog.json"}, "PublishRole"},
		{rehearsal.Need{Action: "s3:DeleteObject", Resource: feed + "/v1/catalog.json"}, ""},
		{rehearsal.Need{Action: "s3:GetObject", Resource: archive + "/records/0"}, "ValidateRole ComputeRole PublishRole ScheduleRole Operator"},
		{rehearsal.Need{Action: "s3:PutObject", Resource: archive + "/records/0", Context: fresh}, "ComputeRole PublishRole"},
		{rehearsal.Need{Action: "s3:PutObject", Resource: archive + "/records/0"}, ""},
		{rehearsal.Need{Action: "dynamodb:PutItem", Resource: ledger, Context: map[string]string{"dynamodb:LeadingKeys": "index/x"}}, "ComputeRole PublishRole"},
		{rehearsal.Need{Action: "dynamodb:UpdateItem", Resource: ledger}, ""},
		{rehearsal.Need{Action: "dynamodb:DeleteItem", Resource: ledger}, ""},
		{rehearsal.Need{Action: "sns:Publish", Resource: tpl.Get("ReleaseTopic").ARN}, "PublishRole"},
		{rehearsal.Need{Action: "kms:GenerateDataKey", Resource: tpl.Get("TopicKey").ARN}, "ValidateRole ComputeRole PublishRole"},
		{rehearsal.Need{Action: "lambda:InvokeFunction", Resource: tpl.Get("Schedule").ARN}, "SchedulerRole"},
	} {
		var who []string
		for _, id := range strings.Fields("ValidateRole ComputeRole PublishRole ScheduleRole SchedulerRole Contributorpns Contributorbank Operator") {
			if tpl.Allows(tpl.Get(id), c.need) {
				who = append(who, id)
			}
		}
		if got := strings.Join(who, " "); got != c.who {
			t.Errorf("%+v is allowed to %q, want %q", c.need, got, c.who)
		}
	}
	administrator := rehearsal.Resource{ARN: "arn:aws:iam::000000000000:role/administrator"}
	for _, need := range []rehearsal.Need{{Action: "s3:PutObject", Resource: feed + "/x"}, {Action: "s3:DeleteObject", Resource: archive + "/x"}} {
		if !tpl.Denies(administrator, need) {
			t.Errorf("an administrator may %+v", need)
		}
	}
}

func TestSchedulesComeFromTheDefinitions(t *testing.T) {
	var got []string
	builtIns := regexp.MustCompile(`("(cs|rezi)-[^"]+",?)+`)
	for _, r := range template(trial, "trial").All("Scheduler::Schedule") {
		var s struct {
			ScheduleExpression, ScheduleExpressionTimezone string
			Target                                         struct{ Input string }
		}
		r.Decode(&s)
		got = append(got, s.ScheduleExpression+" "+s.ScheduleExpressionTimezone+" "+builtIns.ReplaceAllString(s.Target.Input, "…"))
	}
	want := []string{
		`rate(5 minutes) UTC {"occasion":"sweep"}`,
		`cron(0 20 ? * MON-FRI *) Europe/Stockholm {"occasion":"cutoff","indices":["fund","mrxlan18","old-fund"]}`,
		`cron(28 20 ? * MON-FRI *) Europe/Stockholm {"occasion":"release","indices":["fund","mrxlan18","old-fund"]}`,
		`cron(0 12 ? * MON-FRI *) Europe/Paris {"occasion":"cutoff","indices":["parissqm"]}`,
		`cron(28 17 ? * MON-FRI *) Europe/Paris {"occasion":"release","indices":["parissqm"]}`,
		`cron(0 17 ? * MON-FRI *) America/New_York {"occasion":"cutoff","indices":["both",…"north","south"]}`,
		`cron(58 8 ? * MON-FRI *) America/New_York {"occasion":"release","indices":["both",…"north","south"]}`,
		`cron(0 17 ? * MON-FRI *) America/New_York {"occasion":"cutoff","indices":[…]}`,
		`cron(58 8 ? * MON-FRI *) America/New_York {"occasion":"release","indices":[…]}`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

// Through ten years of holidays and clock changes, a schedule fires for each slot, on time or late.
func TestEveryKindOfCalendarIsWokenForEverySlot(t *testing.T) {
	for name, spec := range map[string]calendar.Spec{
		"euronext-paris":   {Kind: "fortnightly", Zone: "Europe/Paris", Cutoff: 720, Release: 1050, Anchor: calendar.NewDate(2018, 4, 27), LagDays: 44},
		"nasdaq-stockholm": {Kind: "daily", Zone: "Europe/Stockholm", Cutoff: 1200, Release: 1230},
		"us-federal":       {Kind: "last-tuesday", Zone: "America/New_York", Cutoff: 1020, Release: 540},
		"weekdays":         {Kind: "monthly", Zone: "America/New_York", Cutoff: 1020, Release: 1, LagDays: 45},
	} {
		schedule := testenv.Must(spec.On(testenv.Must(calendar.NewBusiness(name))))
		clocks := cronSchedules([]definition.Definition{{ID: "x", Schedule: spec}})
		fires := func(occasion string, at time.Time) bool {
			return slices.ContainsFunc(clocks, func(c cronSchedule) bool {
				local := at.In(testenv.Must(time.LoadLocation(c.zone)))
				cron := func(days string) string {
					return fmt.Sprintf("cron(%d %d ? * %s *)", local.Minute(), local.Hour(), days)
				}
				day := local.Weekday()
				return c.tick.Occasion == occasion && slices.Contains(c.tick.Indices, "x") &&
					(c.expression == cron("MON-FRI") && time.Monday <= day && day <= time.Friday || c.expression == cron("SUN-THU") && day <= time.Thursday)
			})
		}
		for _, p := range calendar.Between(schedule, calendar.NewDate(2020, 1, 1), calendar.NewDate(2029, 12, 31)) {
			for _, slot := range []calendar.Slot{schedule.Slot(p), schedule.Late(schedule.Slot(p).Release)} {
				if !fires(handler.AtCutoff, slot.Cutoff) || !fires(handler.BeforeRelease, slot.Release.Add(-handler.Lead)) {
					t.Fatalf("%s: nothing fires for %v among %v", spec.Kind, slot, clocks)
				}
			}
		}
	}
}

func TestTheCensusProgramGoesToComputeAloneInALayer(t *testing.T) {
	dir := t.TempDir()
	for name, text := range map[string]string{"stack.yaml": "x13_program: x13as", "x13as": "a program"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	built := assembly(dir)
	tpl := template(built, "lintel")
	has(t, tpl.Get("Compute"), `"LINTEL_X13":"/opt/x13as"`, `"Layers":["`+tpl.Get("CensusProgram").Name)
	var layer struct{ Content struct{ S3Key string } }
	tpl.Get("CensusProgram").Decode(&layer)
	files := testenv.Must(os.ReadDir(filepath.Join(built(), "asset."+strings.TrimSuffix(layer.Content.S3Key, ".zip"))))
	if len(files) != 1 || files[0].Name() != "x13as" || strings.Contains(string(tpl.Get("Publish").Properties), "X13") {
		t.Errorf("the layer holds %v", files)
	}
}

func TestMistakesInADeploymentAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"name: a\nretention: 1":                    "line 2: field retention not found",
		"x13_program: x13as":                       "x13as is no file",
		"concurrency: 5":                           "concurrency must be",
		"feed_domain: a.example.org":               "in us-east-1",
		"vendors: {wire: {}}":                      "the vendor wire lists no principals",
		"retention_days: 0":                        "retention_days must be",
		"retention_mode: forever":                  "compliance or governance",
		"contributors: {pms: {principals: [x]}}":   `unknown contributor "pms"`,
		"contributors: {pns: {}}":                  "lists no principals",
		"contributors: {pns: {principals: ['*']}}": "is not the ARN",
	} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "stack.yaml"), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := readDeployment(dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
