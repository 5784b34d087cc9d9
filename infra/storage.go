package main

import (
	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsdynamodb"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awss3"
	"github.com/aws/jsii-runtime-go"

	"lintel/internal/deploy/aws/levels"
	"lintel/internal/ingest/inbox/s3inbox"
	"lintel/internal/store/ledger/dynamo"
)

func days(n int) awscdk.Duration { return awscdk.Duration_Days(new(float64(n))) }

// addStorage adds the buckets and tables. All of them outlive the stack.
func (l *lintel) addStorage() {
	l.logs = l.bucket("AccessLogs", &awss3.BucketProps{
		LifecycleRules: &[]*awss3.LifecycleRule{{Expiration: days(l.deployment.RetentionDays), NoncurrentVersionExpiration: days(1)}},
	})
	l.inbox = l.bucket("Inbox", &awss3.BucketProps{
		LifecycleRules: &[]*awss3.LifecycleRule{{AbortIncompleteMultipartUploadAfter: days(1)}},
	})
	retention := awss3.ObjectLockRetention_Compliance(days(l.deployment.RetentionDays))
	if l.deployment.RetentionMode == "governance" {
		retention = awss3.ObjectLockRetention_Governance(days(l.deployment.RetentionDays))
	}
	l.archive = l.bucket("Archive", &awss3.BucketProps{ObjectLockDefaultRetention: retention})
	// Replaced files of the feed can be rebuilt from the archive, so their old versions need not be kept.
	l.feed = l.bucket("Feed", &awss3.BucketProps{
		LifecycleRules: &[]*awss3.LifecycleRule{{NoncurrentVersionExpiration: days(30)}},
		Cors: &[]*awss3.CorsRule{{
			AllowedOrigins: jsii.Strings("*"), AllowedHeaders: jsii.Strings("*"), AllowedMethods: &[]awss3.HttpMethods{awss3.HttpMethods_GET, awss3.HttpMethods_HEAD},
		}},
	})
	l.notifyOfUploads()

	l.ledger = l.table("Ledger", dynamo.PartitionAttribute, dynamo.KeyAttribute)
	if name := l.deployment.LedgerTable; name != "" { // The stack's own table stays, as evidence.
		l.ledger = awsdynamodb.Table_FromTableName(l.Stack, new("RestoredLedger"), &name)
	}
	l.levels = l.table("Levels", levels.PartitionAttribute, levels.KeyAttribute)
}

func (l *lintel) bucket(id string, props *awss3.BucketProps) awss3.Bucket {
	props.Versioned, props.EnforceSSL = new(true), new(true)
	props.Encryption, props.BlockPublicAccess = awss3.BucketEncryption_S3_MANAGED, awss3.BlockPublicAccess_BLOCK_ALL()
	props.RemovalPolicy = awscdk.RemovalPolicy_RETAIN
	if l.logs != nil {
		props.ServerAccessLogsBucket, props.ServerAccessLogsPrefix = l.logs, new(id+"/")
	}
	bucket := awss3.NewBucket(l.Stack, &id, props)
	bucket.Policy().ApplyRemovalPolicy(awscdk.RemovalPolicy_RETAIN) // Data that stays keeps its protection.
	return bucket
}

// notifyOfUploads sets the notification on the bucket itself. The usual construct would add a
// function of its own, with a right to configure every bucket in the account.
func (l *lintel) notifyOfUploads() {
	// Naming the bucket here would make each wait for the other. A message only wakes validate.
	allowed := l.uploads.AddToResourcePolicy(awsiam.NewPolicyStatement(&awsiam.PolicyStatementProps{
		Principals: &[]awsiam.IPrincipal{awsiam.NewServicePrincipal(new("s3.amazonaws.com"), nil)},
		Actions:    &[]*string{new("sqs:SendMessage")},
		Resources:  &[]*string{l.uploads.QueueArn()},
		Conditions: &map[string]any{"StringEquals": map[string]any{"aws:SourceAccount": l.Account()}},
	}))
	bucket := l.inbox.Node().DefaultChild().(awss3.CfnBucket)
	bucket.Node().AddDependency(allowed.PolicyDependable)
	bucket.SetNotificationConfiguration(&awss3.CfnBucket_NotificationConfigurationProperty{
		QueueConfigurations: []any{&awss3.CfnBucket_QueueConfigurationProperty{
			Event: new("s3:ObjectCreated:*"), Queue: l.uploads.QueueArn(),
			Filter: &awss3.CfnBucket_NotificationFilterProperty{S3Key: &awss3.CfnBucket_S3KeyFilterProperty{
				Rules: []any{&awss3.CfnBucket_FilterRuleProperty{Name: new("prefix"), Value: new(s3inbox.Prefix)}},
			}},
		}},
	})
}

func (l *lintel) table(id, partition, key string) awsdynamodb.Table {
	return awsdynamodb.NewTable(l.Stack, &id, &awsdynamodb.TableProps{
		PartitionKey:       &awsdynamodb.Attribute{Name: &partition, Type: awsdynamodb.AttributeType_STRING},
		SortKey:            &awsdynamodb.Attribute{Name: &key, Type: awsdynamodb.AttributeType_STRING},
		BillingMode:        awsdynamodb.BillingMode_PAY_PER_REQUEST,
		Encryption:         awsdynamodb.TableEncryption_AWS_MANAGED,
		DeletionProtection: new(true),
		RemovalPolicy:      awscdk.RemovalPolicy_RETAIN,

		PointInTimeRecoverySpecification: &awsdynamodb.PointInTimeRecoverySpecification{PointInTimeRecoveryEnabled: new(true)},
	})
}
