package main

import (
	"time"

	"github.com/aws/aws-cdk-go/awscdk/v2"
	"github.com/aws/aws-cdk-go/awscdk/v2/awsiam"
	"github.com/aws/aws-cdk-go/awscdk/v2/awskms"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssns"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssnssubscriptions"
	"github.com/aws/aws-cdk-go/awscdk/v2/awssqs"
	"github.com/aws/jsii-runtime-go"
)

// addQueues adds a queue in front of each step. They are not FIFO: the steps are safe in any order,
// and one message that is stuck must not delay its index's later ones.
func (l *lintel) addQueues() {
	l.deadLetters = map[string]awssqs.Queue{}
	l.uploads = l.queue("Uploads", validate.timeout)
	l.computes = l.queue("Computes", compute.timeout)
	l.releases = l.queue("Releases", publish.timeout)
}

func (l *lintel) queue(id string, functionTimeout time.Duration) awssqs.Queue {
	return awssqs.NewQueue(l.Stack, &id, &awssqs.QueueProps{
		Encryption: awssqs.QueueEncryption_SQS_MANAGED, EnforceSSL: new(true),
		VisibilityTimeout: duration(6 * functionTimeout),
		DeadLetterQueue:   &awssqs.DeadLetterQueue{Queue: l.deadLetterQueue(id), MaxReceiveCount: new(5.0)},
	})
}

func (l *lintel) deadLetterQueue(id string) awssqs.Queue {
	l.deadLetters[id] = awssqs.NewQueue(l.Stack, new(id+"DeadLetters"), &awssqs.QueueProps{
		Encryption: awssqs.QueueEncryption_SQS_MANAGED, EnforceSSL: new(true), RetentionPeriod: days(14),
	})
	return l.deadLetters[id]
}

// addTopics encrypts with a key of its own, since CloudWatch cannot use the one that AWS keeps for SNS.
func (l *lintel) addTopics() {
	l.topicKey = awskms.NewKey(l.Stack, new("TopicKey"), &awskms.KeyProps{
		EnableKeyRotation: new(true), RemovalPolicy: awscdk.RemovalPolicy_DESTROY, // It protects only messages in transit.
	})
	topic := func(id string) awssns.Topic {
		return awssns.NewTopic(l.Stack, &id, &awssns.TopicProps{MasterKey: l.topicKey, EnforceSSL: new(true)})
	}
	l.releaseTopic, l.alarmTopic = topic("ReleaseTopic"), topic("AlarmTopic")
	for _, address := range l.deployment.AlarmEmails {
		l.alarmTopic.AddSubscription(awssnssubscriptions.NewEmailSubscription(&address, nil))
	}

	// A topic that has a policy takes from CloudWatch only what the policy allows.
	fromAlarms := func(resource *string, actions ...string) awsiam.PolicyStatement {
		return awsiam.NewPolicyStatement(&awsiam.PolicyStatementProps{
			Principals: &[]awsiam.IPrincipal{awsiam.NewServicePrincipal(new("cloudwatch.amazonaws.com"), nil)},
			Actions:    jsii.Strings(actions...), Resources: &[]*string{resource},
			Conditions: &map[string]any{"StringEquals": map[string]any{"aws:SourceAccount": l.Account()}},
		})
	}
	l.alarmTopic.AddToResourcePolicy(fromAlarms(l.alarmTopic.TopicArn(), "sns:Publish"))
	l.topicKey.AddToResourcePolicy(fromAlarms(new("*"), "kms:Decrypt", "kms:GenerateDataKey*"), nil)
}
