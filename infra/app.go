package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awscloudfront"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsdynamodb"
	"github.com/aws/aws-cdk-go/awscdk/v2/awskms"
	"github.com/aws/aws-cdk-go/awscdk/v2/awslambda"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3assets"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssns"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssqs"
	"github.com/aws/aws-cdk-go/awscdk/v2/cxapi"
	"github.com/cdklabs/cdk-nag-go/cdknag/v2"

	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
)

// lintel is the stack under construction. The ids of its buckets and tables must never change:
// CloudFormation would put empty ones in their place.
type lintel struct {
	awscdk.Stack
	deployment deployment
	settings   stack.Settings

	definitions                 awss3assets.Asset
	logs, inbox, archive, feed  awss3.Bucket
	ledger, levels              awsdynamodb.ITable
	distribution                awscloudfront.Distribution
	nestedStacks                map[string]awscdk.Stack
	outputs                     int
	uploads, computes, releases awssqs.Queue
	deadLetters                 map[string]awssqs.Queue
	topicKey                    awskms.Key
	releaseTopic, alarmTopic    awssns.Topic
	functions                   map[string]awslambda.Function
}

// synthesize writes the cloud assembly to outdir. Code has a folder with a bootstrap for each function.
// Any finding of cdk-nag, or warning of the CDK, is an error.
func synthesize(d deployment, code, outdir string) error {
	for _, f := range functions {
		if _, err := os.Stat(filepath.Join(code, f.name, "bootstrap")); err != nil {
			return fmt.Errorf("%w: run make functions", err)
		}
	}
	definitions, err := os.CreateTemp("", "definitions-*.json")
	if err != nil {
		return err
	}
	defer os.Remove(definitions.Name())
	if err := errors.Join(json.NewEncoder(definitions).Encode(append([]definition.File{}, d.files...)), definitions.Close()); err != nil {
		return err
	}

	// The flags are set here, not in cdk.json, so that the template is the same with and without the CLI.
	app := awscdk.NewApp(&awscdk.AppProps{Outdir: &outdir, AnalyticsReporting: new(false), Context: &map[string]any{
		"@aws-cdk/aws-s3:serverAccessLogsUseBucketPolicy": true,
	}})
	l := &lintel{deployment: d, nestedStacks: map[string]awscdk.Stack{}, Stack: awscdk.NewStack(app, &d.Name, &awscdk.StackProps{
		Description: new("Lintel: contributors' files to published property indices"),
	})}
	l.definitions = awss3assets.NewAsset(l.Stack, new("Definitions"), &awss3assets.AssetProps{Path: new(definitions.Name())})
	l.addQueues()
	l.addStorage()
	l.addTopics()
	l.setSettings(l.addDistribution())
	l.addFunctions(code)
	l.addAccess()
	l.addContributors()
	l.addVendors()
	l.guardBuckets()
	l.addSchedules()
	l.addMonitoring()
	l.AddMetadata(new("cfn-lint"), map[string]any{
		"config": map[string]any{"ignore_checks": []string{"W3005"}},
		"reason": "W3005: to wait for a role's policy the CDK also names the role, which is redundant and harmless.",
	})

	awscdk.Aspects_Of(app).Add(cdknag.NewAwsSolutionsChecks(nil), nil)
	var findings []error
	//nolint:staticcheck // The type is deprecated, and is still the only one that Messages returns.
	for _, m := range *app.Synth(nil).GetStackByName(&d.Name).Messages() {
		if m.Level != cxapi.SynthesisMessageLevel_INFO {
			findings = append(findings, fmt.Errorf("%s: %v", *m.Id, m.Entry.Data))
		}
	}
	return errors.Join(findings...)
}

// setSettings gathers the names that the functions and the command line need, and outputs them.
func (l *lintel) setSettings(feedAddress string) {
	l.settings = stack.Settings{
		StackName:   l.deployment.Name,
		InboxBucket: *l.inbox.BucketName(), ArchiveBucket: *l.archive.BucketName(), FeedBucket: *l.feed.BucketName(),
		LedgerTable: *l.ledger.TableName(), LevelsTable: *l.levels.TableName(),
		UploadQueue: *l.uploads.QueueUrl(), ComputeQueue: *l.computes.QueueUrl(), PublishQueue: *l.releases.QueueUrl(),
		ReleaseTopic: *l.releaseTopic.TopicArn(), AlarmTopic: *l.alarmTopic.TopicArn(),
		DefinitionsBucket: *l.definitions.S3BucketName(), DefinitionsKey: *l.definitions.S3ObjectKey(),
		FeedAddress: feedAddress,
	}
	fields := l.settings.Fields()
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		l.output(name, fields[name])
	}
	if l.deployment.FeedDomain != "" {
		l.output("FeedDNSTarget", l.distribution.DistributionDomainName())
	}
}

func (l *lintel) output(name string, value *string) {
	l.outputs++
	awscdk.NewCfnOutput(l.Stack, new(name+"Output"), &awscdk.CfnOutputProps{Key: &name, Value: value})
}

// suppress waives one of cdk-nag's rules for a construct and its children.
func suppress(construct any, rule, reason string) {
	cdknag.NagSuppressions_AddResourceSuppressions(construct, &[]*cdknag.NagPackSuppression{{Id: new("AwsSolutions-" + rule), Reason: &reason}}, new(true))
}
