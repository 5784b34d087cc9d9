package main

import (
	"slices"
	"strconv"

	"github.com/aws/aws-cdk-go/awscdk/v2/awsdynamodb"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssqs"
	"github.com/aws/jsii-runtime-go"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox/s3inbox"
	"lintel/internal/store/ledger"
)

const prefixes = "Keys are hashes or chosen by contributors, so each grant is for all keys under one prefix."

type statements = []awsiam.PolicyStatement

func allow(resource *string, actions ...string) awsiam.PolicyStatement {
	return awsiam.NewPolicyStatement(&awsiam.PolicyStatementProps{Actions: jsii.Strings(actions...), Resources: &[]*string{resource}})
}

func objects(bucket awss3.Bucket, prefix string, actions ...string) awsiam.PolicyStatement {
	return allow(bucket.ArnForObjects(new(prefix+"*")), actions...)
}

// appendTo allows new items in some partitions. No role may update or delete an item.
func appendTo(table awsdynamodb.ITable, partitions ...string) awsiam.PolicyStatement {
	s := allow(table.TableArn(), "dynamodb:PutItem")
	s.AddCondition(new("ForAllValues:StringLike"), map[string]any{"dynamodb:LeadingKeys": partitions})
	return s
}

func wake(queue awssqs.Queue) awsiam.PolicyStatement {
	return allow(queue.QueueArn(), "sqs:SendMessage")
}

// addAccess gives each function and operator what it needs and no more. Listing a bucket
// is granted where a key may be missing, since S3 otherwise answers "forbidden".
func (l *lintel) addAccess() {
	definitions := allow(l.definitions.Bucket().ArnForObjects(l.definitions.S3ObjectKey()), "s3:GetObject")
	readLedger := allow(l.ledger.TableArn(), "dynamodb:Query")
	linkReceipts := func() awsiam.PolicyStatement {
		return allow(l.inbox.ArnForObjects(new(stack.ReceiptPrefix+ingest.LinkReceipt("*", "link-*"))), "s3:GetObject")
	}
	telling := statements{
		appendTo(l.ledger, ledger.IncidentPrefix+"*"), allow(l.alarmTopic.TopicArn(), "sns:Publish"), allow(l.topicKey.KeyArn(), "kms:Decrypt", "kms:GenerateDataKey"),
	}
	// A fault in compute must not be able to lock the archive for a century.
	locking := objects(l.archive, "", "s3:PutObjectRetention")
	locking.AddCondition(new("NumericLessThanEquals"), map[string]any{
		"s3:object-lock-remaining-retention-days": strconv.Itoa(l.deployment.RetentionDays + stack.LockStepDays(l.deployment.RetentionDays) + 1),
	})
	// Compute validates too: it must empty the inbox before it seals.
	validating := statements{
		definitions, readLedger, appendTo(l.ledger, "upload/*", "contributor/*", "refusals"),
		allow(l.inbox.BucketArn(), "s3:ListBucket", "s3:ListBucketVersions"),
		objects(l.inbox, s3inbox.Prefix, "s3:GetObjectVersion", "s3:DeleteObjectVersion"),
		objects(l.inbox, stack.ReceiptPrefix, "s3:PutObject"), linkReceipts(),
		objects(l.archive, "originals/", "s3:PutObject"), objects(l.archive, "rows/", "s3:PutObject"),
	}
	determining := statements{appendTo(l.ledger, "index/*", "indices", "notices"), objects(l.archive, "records/", "s3:GetObject", "s3:PutObject")}
	rereading := objects(l.archive, "originals/", "s3:GetObject") // for a column that a definition has named since
	listFeed := allow(l.feed.BucketArn(), "s3:ListBucket")

	// For a receipt, validate runs the checks on a determination that it does not keep.
	l.grant(validate, validating, telling, statements{
		objects(l.archive, "records/", "s3:GetObject"), objects(l.archive, "rows/", "s3:GetObject"), objects(l.archive, "snapshots/", "s3:GetObject"),
		rereading, wake(l.computes),
	})
	l.grant(compute, validating, determining, telling, statements{
		objects(l.archive, "rows/", "s3:GetObject"), objects(l.archive, "snapshots/", "s3:GetObject", "s3:PutObject"), rereading,
		appendTo(l.ledger, ledger.AnswerPrefix+"*", "set-aside", ledger.PlannedPrefix+"*", ledger.LockedPrefix+"*"), wake(l.computes), wake(l.releases),
		locking, objects(l.archive, "", "s3:GetObjectRetention"),
		listFeed, objects(l.feed, "", "s3:GetObject"), // to see that the ledger is not behind it
	})
	l.grant(publish, determining, telling, statements{
		definitions, readLedger, appendTo(l.ledger, "relayed/*", "feed/*"), allow(l.levels.TableArn(), "dynamodb:BatchWriteItem"),
		listFeed, objects(l.feed, "", "s3:GetObject", "s3:PutObject"), wake(l.computes),
		allow(l.releaseTopic.TopicArn(), "sns:Publish"), allow(l.distribution.DistributionArn(), "cloudfront:CreateInvalidation"),
	})
	l.grant(schedule, statements{
		definitions, readLedger, allow(l.inbox.BucketArn(), "s3:ListBucketVersions"), wake(l.computes), wake(l.releases),
		objects(l.archive, "records/", "s3:GetObject"), // for a definition on record
	})

	operating := func() statements {
		return statements{
			allow(l.StackId(), "cloudformation:DescribeStacks"), definitions, readLedger, allow(l.levels.TableArn(), "dynamodb:Query"),
			allow(l.inbox.BucketArn(), "s3:ListBucketVersions"), objects(l.inbox, s3inbox.Prefix, "s3:PutObject"),
			objects(l.archive, "", "s3:GetObject"), listFeed, objects(l.feed, "", "s3:GetObject"), wake(l.computes),
			linkReceipts(), appendTo(l.ledger, ledger.RequestPrefix+"${aws:userid}"),
			// These are for lintel doctor. They only read settings.
			allow(l.StackId(), "cloudformation:ListStackResources"), allow(l.inbox.BucketArn(), "s3:GetBucketNotification"),
			allow(l.alarmTopic.TopicArn(), "sns:ListSubscriptionsByTopic"), allow(l.ledger.TableArn(), "dynamodb:DescribeContinuousBackups"),
			allow(new("*"), "lambda:GetAccountSettings", "lambda:GetEventSourceMapping", "scheduler:GetSchedule"),
		}
	}
	l.addPolicy("Operator", "What lintel --stack needs. It can read staged values, which are under embargo.", operating())
	// Each person can write only under their own identity, so none can sign for another.
	l.addPolicy("Committee", "What an operator may, and lintel decide, sign and recover.", append(operating(), appendTo(l.ledger, ledger.MotionPrefix+"${aws:userid}")))

}

func (l *lintel) addPolicy(id, description string, grants statements) {
	policy := awsiam.NewManagedPolicy(l.Stack, &id, &awsiam.ManagedPolicyProps{Description: &description, Statements: &grants})
	suppress(policy, "IAM5", prefixes+" lintel doctor also reads the settings of Lambda and Scheduler.")
	l.output(id+"Policy", policy.ManagedPolicyArn())
}

func (l *lintel) grant(f function, groups ...statements) {
	role := l.functions[f.name].Role()
	for _, s := range slices.Concat(groups...) {
		role.AddToPrincipalPolicy(s)
	}
	suppress(role, "IAM5", prefixes)
}
