package rehearsal

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/credentials"
	"github.com/aws/aws-sdk-go-v2/service/sqs"

	"lintel/internal/deploy/aws/stack"
	"lintel/internal/testenv"
)

// Deployment is a template, running.
type Deployment struct {
	*Template
	Name string // of the stack
	URL  string // of the gate

	t        testing.TB
	assembly string
	sqs      *sqs.Client

	mu      sync.Mutex
	shift   time.Duration
	fault   Fault
	writes  []Write
	log     bytes.Buffer
	idle    map[string][]*worker // by function
	busy    map[string]*worker   // by access key
	killed  map[string]bool      // by access key
	started int
	calls   map[string]int       // by caller and operation
	locks   map[string]retention // by bucket and key
	began   time.Time
	peak    int // the most functions that ran at once
}

// Deploy runs the template of a stack in a cloud assembly, until the test ends.
func Deploy(t testing.TB, assembly, stackName string) *Deployment {
	d := &Deployment{
		Name: "l" + strings.ToLower(rand.Text()[:8]), t: t, assembly: assembly,
		idle: map[string][]*worker{}, busy: map[string]*worker{}, killed: map[string]bool{},
		calls: map[string]int{}, locks: map[string]retention{}, began: time.Now().UTC(),
	}
	gate := httptest.NewServer(d)
	t.Cleanup(func() {
		d.retire()
		gate.Close()
		if t.Failed() {
			lines := strings.Split(d.Log(), "\n")
			for _, line := range lines[max(len(lines)-15, 0):] {
				line, _, _ = strings.Cut(line, `,"Stack":`)
				t.Log(line)
			}
		}
	})
	d.URL = gate.URL
	d.Template = Resolve(testenv.Must(os.ReadFile(filepath.Join(assembly, stackName+".template.json"))), d.Name, endpoint(t, "sqs"))
	d.sqs = sqs.NewFromConfig(d.Config(tester))
	d.provision()
	return d
}

// Update takes the template of another assembly, as a second deployment would. It makes no new resource.
func (d *Deployment) Update(assembly, stackName string) {
	d.retire()
	d.Template = Resolve(testenv.Must(os.ReadFile(filepath.Join(assembly, stackName+".template.json"))), d.Name, endpoint(d.t, "sqs"))
}

// TakeCalls returns the number of calls since it was last called, by caller and operation. It also returns the
// most functions that ran at once.
func (d *Deployment) TakeCalls() (calls map[string]int, peak int) {
	d.mu.Lock()
	defer d.mu.Unlock()
	calls, peak, d.calls, d.peak = d.calls, d.peak, map[string]int{}, 0
	return calls, peak
}

// Config returns the configuration of a caller: "test", or the id of a role or managed policy.
func (d *Deployment) Config(caller string) aws.Config {
	return aws.Config{Region: region, BaseEndpoint: &d.URL, Credentials: credentials.NewStaticCredentialsProvider(caller, "none", "")}
}

// Environment returns the variables with which a process calls AWS as a caller.
func (d *Deployment) Environment(caller string) map[string]string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return map[string]string{
		"AWS_ENDPOINT_URL": d.URL, "AWS_REGION": region, "AWS_EC2_METADATA_DISABLED": "true",
		"AWS_ACCESS_KEY_ID": caller, "AWS_SECRET_ACCESS_KEY": "none", "AWS_SESSION_TOKEN": "", "AWS_PROFILE": "",
		"AWS_CONFIG_FILE": os.DevNull, "AWS_SHARED_CREDENTIALS_FILE": os.DevNull,
		stack.ShiftVariable: d.shift.String(),
	}
}

// Output returns one of the stack's outputs.
func (d *Deployment) Output(name string) string { return d.Outputs[name].Value }

// Now returns the time on the deployment's clock.
func (d *Deployment) Now() time.Time {
	d.mu.Lock()
	defer d.mu.Unlock()
	return time.Now().Add(d.shift)
}

// SetClock moves the clock, which runs on from there. Uploads that are still in the inbox move with it.
func (d *Deployment) SetClock(t time.Time) {
	d.retire()
	d.mu.Lock()
	defer d.mu.Unlock()
	d.shift = time.Until(t)
}

// SetFault puts a fault between the functions and AWS.
func (d *Deployment) SetFault(f Fault) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.fault = f
}

// Writes returns the writes that have landed, in order.
func (d *Deployment) Writes() []Write {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Clone(d.writes)
}

type logWriter struct{ d *Deployment }

func (w logWriter) Write(p []byte) (int, error) {
	w.d.mu.Lock()
	defer w.d.mu.Unlock()
	return w.d.log.Write(p)
}

// Log returns all that the functions have logged.
func (d *Deployment) Log() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.log.String()
}

// Alarms returns the alarms on the functions' own metrics for which the log has had a data point,
// read as CloudWatch reads its embedded metric format.
func (d *Deployment) Alarms() (names []string) {
	seen := map[string]bool{}
	for line := range strings.Lines(d.Log()) {
		var values map[string]any
		var record struct {
			AWS struct {
				CloudWatchMetrics []struct {
					Namespace  string
					Dimensions [][]string
					Metrics    []struct{ Name string }
				}
			} `json:"_aws"`
		}
		if json.Unmarshal([]byte(line), &values) != nil || json.Unmarshal([]byte(line), &record) != nil {
			continue
		}
		for _, set := range record.AWS.CloudWatchMetrics {
			dimension := set.Dimensions[0][0]
			for _, m := range set.Metrics {
				if values[m.Name].(float64) >= 1 {
					seen[strings.Join([]string{set.Namespace, m.Name, dimension, values[dimension].(string)}, " ")] = true
				}
			}
		}
	}
	for _, r := range d.All("CloudWatch::Alarm") {
		var a struct {
			AlarmName, Namespace, MetricName, ComparisonOperator string
			Dimensions                                           []struct{ Name, Value string }
		}
		r.Decode(&a)
		if len(a.Dimensions) == 1 {
			metric := strings.Join([]string{a.Namespace, a.MetricName, a.Dimensions[0].Name, a.Dimensions[0].Value}, " ")
			if seen[metric] == strings.HasPrefix(a.ComparisonOperator, "GreaterThan") {
				names = append(names, a.AlarmName)
			}
		}
	}
	return names
}
