// Package doctor checks the parts of a stack that can be wrong without any sign until a release is due.
package doctor

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudformation"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/lambda"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/scheduler"
	"github.com/aws/aws-sdk-go-v2/service/sns"

	"lintel/internal/build"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/market"
	"lintel/internal/store/ledger"
)

// Finding is the outcome of one check.
type Finding struct {
	Check  string `json:"check"`
	OK     bool   `json:"ok"`
	Detail string `json:"detail"` // what was found, and if it is not in order, what to do
}

// probeTimeout is how long compute may take to answer.
const probeTimeout = time.Minute

type examination struct {
	stack.Remote
	resources map[string][]string // physical ids, by type
	needed    int                 // concurrent executions that the triggers may use
}

// Examine checks a stack. A check that cannot be made counts as failed.
func Examine(ctx context.Context, remote stack.Remote) (findings []Finding) {
	e := &examination{Remote: remote, resources: map[string][]string{}}
	for _, c := range []struct {
		name string
		run  func(context.Context) (string, error)
	}{
		{"resources", e.listResources}, {"triggers", e.triggers}, {"quota", e.quota}, {"schedules", e.schedules},
		{"alarms", e.subscriptions}, {"ledger", e.ledger}, {"version", e.version},
	} {
		detail, err := c.run(ctx)
		if err != nil {
			detail = err.Error()
		}
		findings = append(findings, Finding{Check: c.name, OK: err == nil, Detail: detail})
	}
	return findings
}

func (e *examination) listResources(ctx context.Context) (string, error) {
	var unsound []string
	count := 0
	for pages := cloudformation.NewListStackResourcesPaginator(cloudformation.NewFromConfig(e.AWS), &cloudformation.ListStackResourcesInput{StackName: &e.Name}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return "", err
		}
		for _, r := range page.StackResourceSummaries {
			kind := aws.ToString(r.ResourceType)
			e.resources[kind], count = append(e.resources[kind], aws.ToString(r.PhysicalResourceId)), count+1
			if !strings.HasSuffix(string(r.ResourceStatus), "_COMPLETE") {
				unsound = append(unsound, fmt.Sprintf("%s is %s", aws.ToString(r.LogicalResourceId), r.ResourceStatus))
			}
		}
	}
	if len(unsound) > 0 {
		return "", fmt.Errorf("%s: let the deployment finish, or deploy again", market.ListSome(unsound))
	}
	return fmt.Sprintf("all %d are deployed", count), nil
}

func (e *examination) triggers(ctx context.Context) (string, error) {
	const queues = 3
	ids := e.resources["AWS::Lambda::EventSourceMapping"]
	if len(ids) != queues {
		return "", fmt.Errorf("the stack has %d triggers from its queues, and needs %d", len(ids), queues)
	}
	var failures []error
	e.needed = 1 // the schedule function
	for _, id := range ids {
		m, err := lambda.NewFromConfig(e.AWS).GetEventSourceMapping(ctx, &lambda.GetEventSourceMappingInput{UUID: &id})
		if err != nil {
			return "", err
		}
		if state := aws.ToString(m.State); state != "Enabled" {
			failures = append(failures, fmt.Errorf("the trigger from %s is %s: enable it", aws.ToString(m.EventSourceArn), state))
		}
		if m.ScalingConfig != nil {
			e.needed += int(aws.ToInt32(m.ScalingConfig.MaximumConcurrency))
		}
	}
	notifications, err := e.S3.GetBucketNotificationConfiguration(ctx, &s3.GetBucketNotificationConfigurationInput{Bucket: &e.InboxBucket})
	if err == nil && len(notifications.QueueConfigurations) == 0 {
		err = errors.New("the inbox notifies no queue of uploads: restore its notification")
	}
	return "the inbox notifies its queue, and each queue its function", errors.Join(append(failures, err)...)
}

func (e *examination) quota(ctx context.Context) (string, error) {
	account, err := lambda.NewFromConfig(e.AWS).GetAccountSettings(ctx, &lambda.GetAccountSettingsInput{})
	if err != nil {
		return "", err
	}
	free := int(aws.ToInt32(account.AccountLimit.UnreservedConcurrentExecutions))
	if free < e.needed {
		return "", fmt.Errorf("the account may run %d unreserved functions at once, and the stack may need %d: raise the quota, or lower concurrency in stack.yaml", free, e.needed)
	}
	return fmt.Sprintf("the account may run %d functions at once, and the stack needs %d", free, e.needed), nil
}

func (e *examination) schedules(ctx context.Context) (string, error) {
	names := e.resources["AWS::Scheduler::Schedule"]
	if len(names) == 0 {
		return "", errors.New("the stack has no schedule")
	}
	var failures []error
	for _, name := range names {
		s, err := scheduler.NewFromConfig(e.AWS).GetSchedule(ctx, &scheduler.GetScheduleInput{Name: &name})
		if err == nil && s.State != "ENABLED" {
			err = fmt.Errorf("the schedule %s is %s: enable it", cmp.Or(aws.ToString(s.Description), name), s.State)
		}
		failures = append(failures, err)
	}
	return fmt.Sprintf("all %d are enabled", len(names)), errors.Join(failures...)
}

func (e *examination) subscriptions(ctx context.Context) (string, error) {
	var confirmed int
	var pending []string
	for pages := sns.NewListSubscriptionsByTopicPaginator(sns.NewFromConfig(e.AWS), &sns.ListSubscriptionsByTopicInput{TopicArn: &e.AlarmTopic}); pages.HasMorePages(); {
		page, err := pages.NextPage(ctx)
		if err != nil {
			return "", err
		}
		for _, s := range page.Subscriptions {
			if strings.HasPrefix(aws.ToString(s.SubscriptionArn), "arn:") { // Otherwise it is PendingConfirmation, or Deleted.
				confirmed++
			} else {
				pending = append(pending, aws.ToString(s.Endpoint))
			}
		}
	}
	switch {
	case len(pending) > 0:
		return "", fmt.Errorf("%s has not confirmed the subscription, and gets no alarm", market.ListSome(pending))
	case confirmed == 0:
		return "", errors.New("nobody gets the alarms: add an address to alarm_emails in stack.yaml")
	}
	return fmt.Sprintf("%d confirmed subscriptions get them", confirmed), nil
}

// ledger checks what a restored table lacks at first.
func (e *examination) ledger(ctx context.Context) (string, error) {
	backups, err := e.DynamoDB.DescribeContinuousBackups(ctx, &dynamodb.DescribeContinuousBackupsInput{TableName: &e.LedgerTable})
	if err != nil {
		return "", err
	}
	if d := backups.ContinuousBackupsDescription; d == nil || d.PointInTimeRecoveryDescription == nil || d.PointInTimeRecoveryDescription.PointInTimeRecoveryStatus != "ENABLED" {
		return "", fmt.Errorf("the table %s has no point-in-time recovery: turn it on", e.LedgerTable)
	}
	return "it has point-in-time recovery, and all that the feed has", errors.Join(e.CheckFeed(ctx), e.Catalog.Faults())
}

// version asks compute itself, which also shows that it starts and can write to the ledger.
func (e *examination) version(ctx context.Context) (string, error) {
	id := rand.Text()
	if err := e.Send(ctx, e.ComputeQueue, stack.Wake{Probe: id}); err != nil {
		return "", err
	}
	var answer *ledger.Answer
	answered, err := stack.Poll(ctx, probeTimeout, func() (_ bool, err error) {
		answer, err = e.Ledger.Answer(ctx, stack.ProbePrefix+id)
		return answer != nil, err
	})
	switch {
	case err != nil:
		return "", err
	case !answered:
		return "", fmt.Errorf("compute has not answered in %s: it is busy, cannot start, or is of an earlier version; see its log", probeTimeout)
	case answer.Program != build.Version():
		return "", fmt.Errorf("the stack runs %s, and this program is %s: deploy, or use the program that was deployed", answer.Program, build.Version())
	}
	return "the stack and this program are both " + answer.Program, nil
}
