package rehearsal

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/aws/aws-lambda-go/events"
	"github.com/aws/aws-sdk-go-v2/service/sqs"
	"github.com/aws/aws-sdk-go-v2/service/sqs/types"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/testenv"
)

// patience is how long a test waits before it calls something stuck.
const patience = 10 * time.Minute

// Event is a payload, and the function that it was sent to.
type Event struct {
	Function string
	Payload  []byte
}

// Eventually waits until done is true.
func (d *Deployment) Eventually(what string, done func() bool) {
	d.t.Helper()
	if ok, _ := stack.Poll(d.t.Context(), time.Minute, func() (bool, error) { return done(), nil }); !ok {
		d.t.Fatal("gave up waiting for", what)
	}
}

func (d *Deployment) queueURL(name string) *string {
	return new(endpoint(d.t, "sqs") + "/" + account + "/" + name)
}

// Depth returns the number of messages waiting in a queue, by its construct's id.
func (d *Deployment) Depth(queue string) int {
	const depth = types.QueueAttributeNameApproximateNumberOfMessages
	out := testenv.Must(d.sqs.GetQueueAttributes(d.t.Context(), &sqs.GetQueueAttributesInput{
		QueueUrl: d.queueURL(d.Get(queue).Name), AttributeNames: []types.QueueAttributeName{depth},
	}))
	return testenv.Must(strconv.Atoi(out.Attributes[string(depth)]))
}

// Enqueue puts a message on a queue.
func (d *Deployment) Enqueue(queue, body string) {
	testenv.Must(d.sqs.SendMessage(d.t.Context(), &sqs.SendMessageInput{QueueUrl: d.queueURL(d.Get(queue).Name), MessageBody: &body}))
}

func (d *Deployment) receive(queue string, most int32) []types.Message {
	return testenv.Must(d.sqs.ReceiveMessage(d.t.Context(), &sqs.ReceiveMessageInput{
		QueueUrl: d.queueURL(queue), MaxNumberOfMessages: most, MessageSystemAttributeNames: []types.MessageSystemAttributeName{"All"},
	})).Messages
}

// Notifications takes the messages that a subscriber to the release topic has been sent.
func (d *Deployment) Notifications() []string { return d.takeMessages(d.Name) }

// Incidents takes the messages that a subscriber to the alarms' topic has been sent.
func (d *Deployment) Incidents() []string { return d.takeMessages(d.Name + "-incidents") }

func (d *Deployment) takeMessages(queue string) (all []string) {
	for messages := d.receive(queue, 10); len(messages) > 0; messages = d.receive(queue, 10) {
		for _, m := range messages {
			var envelope struct{ Message string }
			if json.Unmarshal([]byte(*m.Body), &envelope) != nil || envelope.Message == "" {
				envelope.Message = *m.Body
			}
			all = append(all, envelope.Message)
			testenv.Must(d.sqs.DeleteMessage(d.t.Context(), &sqs.DeleteMessageInput{QueueUrl: d.queueURL(queue), ReceiptHandle: m.ReceiptHandle}))
		}
	}
	return all
}

// Tick returns the event of the one schedule whose description starts as given.
func (d *Deployment) Tick(schedule string) Event {
	var found []Event
	for _, r := range d.All("Scheduler::Schedule") {
		var p struct {
			Description string
			Target      struct{ Arn, Input string }
		}
		r.Decode(&p)
		if strings.HasPrefix(p.Description, schedule) {
			found = append(found, Event{nameOf(d.find(p.Target.Arn)), []byte(p.Target.Input)})
		}
	}
	if len(found) != 1 {
		d.t.Fatalf("%d schedules start with %s", len(found), schedule)
	}
	return found[0]
}

func nameOf(function Resource) string { return strings.ToLower(function.ID[:len(function.ID)-8]) }

type mapping struct {
	EventSourceArn, FunctionName string
	BatchSize                    int32
	FunctionResponseTypes        []string
	ScalingConfig                struct{ MaximumConcurrency json.Number }
}

// Settle sends some events, all at once, and then does what the template's event source mappings
// do, until the queues are empty and no function runs. It returns every event that was sent. The
// queues in skip are left alone.
func (d *Deployment) Settle(first []Event, skip ...string) []Event {
	var running atomic.Int32
	var sent []Event
	byFunction := map[string]*atomic.Int64{"validate": {}, "compute": {}, "publish": {}, "schedule": {}}
	start := func(e Event, then func(response []byte, err error)) {
		sent = append(sent, e)
		running.Add(1)
		byFunction[e.Function].Add(1)
		go func() {
			defer running.Add(-1)
			defer byFunction[e.Function].Add(-1)
			then(d.Invoke(e.Function, e.Payload))
		}()
	}
	for _, e := range first {
		start(e, func(_ []byte, err error) {
			if err != nil {
				_, _ = logWriter{d}.Write([]byte(err.Error() + "\n"))
			}
		})
	}
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		idle := running.Load() == 0
		for _, r := range d.All("Lambda::EventSourceMapping") {
			var m mapping
			r.Decode(&m)
			queue := d.find(m.EventSourceArn)
			function := nameOf(d.find(m.FunctionName))
			full := byFunction[function].Load() >= testenv.Must(m.ScalingConfig.MaximumConcurrency.Int64())
			if full || slices.ContainsFunc(skip, func(id string) bool { return d.Get(id).ID == queue.ID }) {
				continue
			}
			if messages := d.receive(queue.Name, m.BatchSize); len(messages) > 0 {
				idle = false
				start(Event{function, batchOf(messages)}, func(response []byte, err error) { d.acknowledge(m, queue, messages, response, err) })
			}
		}
		if idle {
			return sent
		}
		if time.Now().After(deadline) {
			d.t.Fatal("the queues do not empty")
		}
	}
}

func batchOf(messages []types.Message) []byte {
	var batch events.SQSEvent
	for _, m := range messages {
		batch.Records = append(batch.Records, events.SQSMessage{MessageId: *m.MessageId, ReceiptHandle: *m.ReceiptHandle, Body: *m.Body, Attributes: m.Attributes})
	}
	return testenv.Must(json.Marshal(batch))
}

// acknowledge deletes the messages that were handled. The others come back at once, in place of later.
func (d *Deployment) acknowledge(m mapping, queue Resource, messages []types.Message, response []byte, failure error) {
	var report events.SQSEventResponse
	if failure == nil && slices.Contains(m.FunctionResponseTypes, "ReportBatchItemFailures") {
		failure = json.Unmarshal(response, &report)
	}
	ctx, url := d.t.Context(), d.queueURL(queue.Name)
	for _, message := range messages {
		if failure != nil || slices.Contains(report.BatchItemFailures, events.SQSBatchItemFailure{ItemIdentifier: *message.MessageId}) {
			// This fails if the message is back already.
			_, _ = d.sqs.ChangeMessageVisibility(ctx, &sqs.ChangeMessageVisibilityInput{QueueUrl: url, ReceiptHandle: message.ReceiptHandle})
		} else if _, err := d.sqs.DeleteMessage(ctx, &sqs.DeleteMessageInput{QueueUrl: url, ReceiptHandle: message.ReceiptHandle}); err != nil {
			d.t.Log(err)
		}
	}
}
