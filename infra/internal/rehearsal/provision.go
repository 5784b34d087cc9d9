package rehearsal

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strconv"

	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	s3types "github.com/aws/aws-sdk-go-v2/service/s3/types"
	"github.com/aws/aws-sdk-go-v2/service/sns"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/testenv"
)

// provision makes the resources by their own APIs, since an emulator's CloudFormation skips what it
// does not know and reports success.
func (d *Deployment) provision() {
	ctx, cfg := d.t.Context(), d.Config(tester)
	for _, deadLetters := range []bool{true, false} {
		for _, r := range d.All("SQS::Queue") {
			d.makeQueue(r, deadLetters)
		}
	}
	for _, r := range d.All("S3::Bucket") {
		d.makeBucket(r)
	}
	for _, r := range d.All("DynamoDB::Table") {
		in := &dynamodb.CreateTableInput{TableName: &r.Name}
		r.Decode(in)
		testenv.Must(dynamodb.NewFromConfig(cfg).CreateTable(ctx, in))
	}
	topics := sns.NewFromConfig(cfg)
	for _, r := range d.All("SNS::Topic") {
		testenv.Must(topics.CreateTopic(ctx, &sns.CreateTopicInput{Name: &r.Name}))
	}
	for topic, queue := range map[string]string{"ReleaseTopic": d.Name, "AlarmTopic": d.Name + "-incidents"} {
		testenv.Must(d.sqs.CreateQueue(ctx, &sqs.CreateQueueInput{QueueName: &queue}))
		testenv.Must(topics.Subscribe(ctx, &sns.SubscribeInput{
			TopicArn: new(d.Output(topic)), Protocol: new("sqs"), Endpoint: new("arn:aws:sqs:" + region + ":" + account + ":" + queue),
		}))
	}

	// What cdk deploy does with an asset. The bucket is shared, and may be there already.
	files, bucket, key := stack.S3Client(cfg), d.Output("DefinitionsBucket"), d.Output("DefinitionsKey")
	_, _ = files.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: &bucket})
	asset := testenv.Must(os.ReadFile(filepath.Join(d.assembly, "asset."+key)))
	testenv.Must(files.PutObject(ctx, &s3.PutObjectInput{Bucket: &bucket, Key: &key, Body: bytes.NewReader(asset)}))
}

// MakeOutputs makes a CloudFormation stack that has the template's outputs and little else. It returns its name.
func (d *Deployment) MakeOutputs() string {
	if !External() {
		return d.Name // See describeStack.
	}
	body := testenv.Must(json.Marshal(map[string]any{
		"Resources": map[string]any{"Placeholder": map[string]any{"Type": "AWS::SNS::Topic"}}, "Outputs": d.Outputs,
	}))
	client := cloudformation.NewFromConfig(d.Config(tester))
	testenv.Must(client.CreateStack(d.t.Context(), &cloudformation.CreateStackInput{StackName: &d.Name, TemplateBody: new(string(body))}))
	d.Eventually("the stack's outputs", func() bool {
		return len(testenv.Must(client.DescribeStacks(d.t.Context(), &cloudformation.DescribeStacksInput{StackName: &d.Name})).Stacks[0].Outputs) > 0
	})
	return d.Name
}

// describeStack answers in place of kumo, whose stacks have no outputs.
func (d *Deployment) describeStack() Reply {
	body := []byte("<DescribeStacksResponse><DescribeStacksResult><Stacks><member><Outputs>")
	for key, output := range d.Outputs {
		body = fmt.Appendf(body, "<member><OutputKey>%s</OutputKey><OutputValue>%s</OutputValue></member>", key, output.Value)
	}
	return Reply{Status: http.StatusOK, Body: append(body, "</Outputs></member></Stacks></DescribeStacksResult></DescribeStacksResponse>"...)}
}

func (d *Deployment) makeQueue(r Resource, deadLetters bool) {
	var p struct {
		VisibilityTimeout int
		RedrivePolicy     *struct {
			DeadLetterTargetArn string      `json:"deadLetterTargetArn"`
			MaxReceiveCount     json.Number `json:"maxReceiveCount"`
		}
	}
	r.Decode(&p)
	if deadLetters != (p.RedrivePolicy == nil) {
		return
	}
	in := &sqs.CreateQueueInput{QueueName: &r.Name}
	if redrive := p.RedrivePolicy; redrive != nil {
		policy := testenv.Must(json.Marshal(map[string]string{"deadLetterTargetArn": redrive.DeadLetterTargetArn, "maxReceiveCount": redrive.MaxReceiveCount.String()}))
		in.Attributes = map[string]string{"VisibilityTimeout": strconv.Itoa(p.VisibilityTimeout), "RedrivePolicy": string(policy)}
	}
	testenv.Must(d.sqs.CreateQueue(d.t.Context(), in))
}

func (d *Deployment) makeBucket(r Resource) {
	var p struct {
		VersioningConfiguration   *s3types.VersioningConfiguration
		ObjectLockConfiguration   *s3types.ObjectLockConfiguration
		NotificationConfiguration struct {
			QueueConfigurations []struct {
				Event  s3types.Event
				Queue  string
				Filter struct {
					S3Key struct{ Rules []s3types.FilterRule }
				}
			}
		}
	}
	r.Decode(&p)
	ctx, files := d.t.Context(), stack.S3Client(d.Config(tester))
	locked := p.ObjectLockConfiguration != nil && External() // kumo has no Object Lock.
	testenv.Must(files.CreateBucket(ctx, &s3.CreateBucketInput{Bucket: &r.Name, ObjectLockEnabledForBucket: &locked}))
	if locked {
		testenv.Must(files.PutObjectLockConfiguration(ctx, &s3.PutObjectLockConfigurationInput{Bucket: &r.Name, ObjectLockConfiguration: p.ObjectLockConfiguration}))
	} else if p.VersioningConfiguration != nil {
		testenv.Must(files.PutBucketVersioning(ctx, &s3.PutBucketVersioningInput{Bucket: &r.Name, VersioningConfiguration: p.VersioningConfiguration}))
	}
	for _, q := range p.NotificationConfiguration.QueueConfigurations {
		testenv.Must(files.PutBucketNotificationConfiguration(ctx, &s3.PutBucketNotificationConfigurationInput{
			Bucket: &r.Name, NotificationConfiguration: &s3types.NotificationConfiguration{QueueConfigurations: []s3types.QueueConfiguration{{
				Events: []s3types.Event{q.Event}, QueueArn: &q.Queue,
				Filter: &s3types.NotificationConfigurationFilter{Key: &s3types.S3KeyFilter{FilterRules: q.Filter.S3Key.Rules}},
			}}},
		}))
	}
}
