package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/testenv"
)

// deployed synthesizes a deployment from the text of some files.
func deployed(t *testing.T, files map[string]string) func() string {
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	return assembly(dir)
}

// The limits are those of CloudFormation's and IAM's pages of quotas.
func TestFiveHundredContributorsFitAndReachOnlyTheirOwnFolders(t *testing.T) {
	text, names := "contributors:\n", []string{}
	for n := range 500 {
		names = append(names, fmt.Sprint("county", 500-n))
		text += fmt.Sprintf("  %s: {principals: ['arn:aws:iam::%012d:role/uploader']}\n", names[n], n+1)
	}
	built := deployed(t, map[string]string{"stack.yaml": text, "indices/nation.yaml": "{id: nation, method: tiered-median, contributors: [" + strings.Join(names, ", ") + "]}"})
	roles, outputs := 0, 0
	for _, path := range testenv.Must(filepath.Glob(filepath.Join(built(), "*.template.json"))) {
		file := testenv.Must(os.ReadFile(path))
		tpl := rehearsal.Resolve(file, "lintel", "https://sqs.invalid")
		if len(file) > 1e6 || len(tpl.Resources) > 500 || len(tpl.Outputs) > 200 {
			t.Errorf("%s has %d bytes, %d resources and %d outputs", path, len(file), len(tpl.Resources), len(tpl.Outputs))
		}
		for n, name := range names {
			at := slices.IndexFunc(tpl.All("IAM::Role"), func(r rehearsal.Resource) bool { return r.ID[:len(r.ID)-8] == "Contributor"+name })
			if at < 0 {
				continue
			}
			role := tpl.All("IAM::Role")[at]
			if roles++; tpl.Outputs["Contributor"+name+"Role"].Value == role.ARN {
				outputs++
			}
			// An earlier deployment's roles must stay where they are, or they would get new ARNs.
			if (filepath.Base(path) == "lintel.template.json") != (n < 184) || len(role.Properties) > 2048 {
				t.Errorf("%s is in %s, with %d bytes", name, path, len(role.Properties))
			}
			has(t, role, fmt.Sprintf("%012d:role/uploader", n+1))
			for _, s := range tpl.Grants(role) {
				if scope := fmt.Sprint(s.Resource, s.Condition); !strings.Contains(scope, "/"+name+"/*") || len(s.Resource) != 1 {
					t.Errorf("%s may %v on %s", name, s.Action, scope)
				}
			}
		}
	}
	if roles != 500 || outputs != 500 {
		t.Errorf("%d roles and %d outputs", roles, outputs)
	}
}

func TestVendorsADomainAndASecondRegion(t *testing.T) {
	const vendor = "arn:aws:iam::111122223333:root"
	built := deployed(t, map[string]string{"stack.yaml": "vendors: {wire: {principals: ['" + vendor + "']}}\ncontributors: {gone: {retired: true}}\n" +
		"feed_domain: indices.example.org\nfeed_certificate: arn:aws:acm:us-east-1:111122223333:certificate/0a-1b\n"})
	tpl := template(built, "lintel")
	has(t, tpl.Get("ReleaseTopicPolicy"), `{"Action":"sns:Subscribe","Effect":"Allow","Principal":{"AWS":"`+vendor+`"}`)
	has(t, tpl.Get("Distribution"), `"Aliases":["indices.example.org"]`, `"MinimumProtocolVersion":"TLSv1.2_2021"`)
	if tpl.Outputs["FeedAddress"].Value != "https://indices.example.org" || tpl.Outputs["FeedDNSTarget"].Value == "" {
		t.Errorf("%v", tpl.Outputs)
	}
	nested := rehearsal.Resolve(testenv.Must(os.ReadFile(testenv.Must(filepath.Glob(filepath.Join(built(), "*Vendors*.template.json")))[0])), "lintel", "")
	if grants := nested.Grants(nested.Get("Vendorwire")); len(grants) != 1 || fmt.Sprint(grants[0].Action) != "[dynamodb:Query dynamodb:GetItem]" || !strings.Contains(grants[0].Resource[0], "Levels") {
		t.Errorf("%+v", grants)
	}
	// These names are the account's, in all regions. Any other such resource has none, and CloudFormation makes one up.
	for _, kind := range []string{"CloudFront::OriginAccessControl", "CloudFront::CachePolicy", "CloudFront::ResponseHeadersPolicy"} {
		has(t, tpl.All(kind)[0], `us-east-1"`)
	}
	for _, r := range tpl.Resources {
		var names struct{ BucketName, RoleName, ManagedPolicyName, DashboardName string }
		if r.Decode(&names); names.BucketName+names.RoleName+names.ManagedPolicyName+names.DashboardName != "" {
			t.Errorf("%s has a fixed name", r.ID)
		}
	}
}

func TestAnyFailureOfAFunctionAlarmsWithinAQuarterOfAnHour(t *testing.T) {
	tpl, watched := template(shipped, "lintel"), map[string]bool{}
	for _, r := range tpl.All("CloudWatch::Alarm") {
		var a struct {
			MetricName                           string
			Dimensions                           []struct{ Value string }
			Period, DatapointsToAlarm, Threshold int
		}
		r.Decode(&a)
		delay := a.Period * a.DatapointsToAlarm
		if a.MetricName == "ApproximateAgeOfOldestMessage" {
			delay += a.Threshold
		} else if a.Threshold != 1 {
			continue
		}
		if len(a.Dimensions) == 1 && delay <= 12*60 {
			watched[a.MetricName+" "+strings.TrimSuffix(a.Dimensions[0].Value, ".invalid")] = true
		}
	}
	want := []string{"Failures lintel"}
	for _, f := range functions {
		want = append(want, "Errors "+tpl.Get(f.name).Name, "Throttles "+tpl.Get(f.name).Name)
	}
	for _, queue := range []string{"Uploads", "Computes", "Releases"} {
		want = append(want, "ApproximateAgeOfOldestMessage https://sqs.invalid/000000000000/"+tpl.Get(queue).Name)
	}
	for _, metric := range want {
		if !watched[metric] {
			t.Errorf("no alarm watches %s", metric)
		}
	}
}

func TestTheInboxTakesOnlyWhatCanBeReadAndLosesNothing(t *testing.T) {
	tpl := template(trial, "trial")
	upload, administrator := tpl.Get("Inbox").ARN+"/inbox/pns/a.csv", rehearsal.Resource{ARN: "arn:aws:iam::000000000000:role/administrator"}
	for header, allowed := range map[[2]string]bool{
		{"storage-class", "STANDARD"}: true, {"storage-class", "GLACIER"}: false, {"storage-class", "DEEP_ARCHIVE"}: false,
		{"server-side-encryption", "AES256"}: true, {"server-side-encryption", "aws:kms"}: false, {"server-side-encryption-customer-algorithm", "AES256"}: false,
	} {
		if tpl.Allows(tpl.Get("Contributorpns"), rehearsal.Need{Action: "s3:PutObject", Resource: upload, Context: map[string]string{"s3:x-amz-" + header[0]: header[1]}}) != allowed {
			t.Error(header)
		}
	}
	receipt := tpl.Get("Inbox").ARN + "/receipts/pns/a.json"
	for _, need := range []rehearsal.Need{
		{Action: "s3:DeleteObject", Resource: upload}, {Action: "s3:DeleteObjectVersion", Resource: upload},
		{Action: "s3:DeleteObjectVersion", Resource: receipt}, {Action: "s3:PutObject", Resource: receipt},
	} {
		if !tpl.Denies(administrator, need) {
			t.Errorf("an administrator may %+v", need)
		}
	}
	century := rehearsal.Need{Action: "s3:PutObjectRetention", Resource: tpl.Get("Archive").ARN + "/rows/0", Context: map[string]string{"s3:object-lock-remaining-retention-days": "36500"}}
	if tpl.Allows(tpl.Get("ComputeRole"), century) {
		t.Error("compute can lock an object for a century")
	}
}
