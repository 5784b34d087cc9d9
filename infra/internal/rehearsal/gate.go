package rehearsal

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"
)

// Reply is an answer to a call.
type Reply struct {
	Status int
	Header http.Header
	Body   []byte
}

// Fault stands between a caller and the emulator. It may forward the call or not, and answer as it likes.
type Fault func(c *Call, forward func() Reply) Reply

// Write is a write that landed, and the time on the deployment's clock at which it was sent.
type Write struct {
	*Call
	At time.Time
}

// ServeHTTP is the gate through which every call to AWS goes.
func (d *Deployment) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return // The caller died.
	}
	c := parseCall(r, body)
	d.mu.Lock()
	fault, dead := d.fault, d.killed[c.accessKey]
	d.calls[c.Caller+" "+c.Operation]++
	d.mu.Unlock()

	var reply Reply
	switch {
	case dead || !d.authorize(c, c.needs...):
		reply.Status = http.StatusForbidden
	case fault != nil && c.Caller != tester:
		reply = fault(c, func() Reply { return d.forward(c) })
	default:
		reply = d.forward(c)
	}
	// S3 admits that a key is missing only to those who may list the bucket.
	if bucket, _, _ := strings.Cut(c.Key, "/"); c.Operation == "GetObject" && reply.Status == http.StatusNotFound {
		d.authorize(c, Need{Action: "s3:ListBucket", Resource: "arn:aws:s3:::" + bucket})
	}
	maps.Copy(w.Header(), reply.Header)
	w.WriteHeader(reply.Status)
	_, _ = w.Write(reply.Body)
}

// No policy binds these callers. Faults spare only the tester.
const (
	tester = "test"
	Anyone = "anyone"
)

func (d *Deployment) authorize(c *Call, needs ...Need) bool {
	if c.Caller == tester || c.Caller == Anyone {
		return true
	}
	principal := d.principal(c.Caller)
	for _, n := range needs {
		if !d.Allows(principal, n) {
			d.t.Errorf("the template does not allow %s to %+v", c.Caller, n)
			return false
		}
	}
	return true
}

// principal returns a caller's role or managed policy.
func (t *Template) principal(caller string) Resource {
	if known, ok := t.roles.Load(caller); ok {
		return known.(Resource)
	}
	principal := t.Get(caller)
	if principal.Type == "AWS::Lambda::Function" {
		principal = t.find(functionOf(principal).Role)
	}
	t.roles.Store(caller, principal)
	return principal
}

var direct = &http.Transport{MaxIdleConnsPerHost: 512, DisableCompression: true, IdleConnTimeout: 2 * time.Second}

func (d *Deployment) forward(c *Call) Reply {
	if c.Operation == "DescribeStacks" && !External() {
		return d.describeStack()
	}
	if c.Operation == "GetCallerIdentity" { // To an emulator all callers are one.
		return Reply{Status: http.StatusOK, Body: fmt.Appendf(nil, "<GetCallerIdentityResponse><GetCallerIdentityResult><UserId>%s</UserId>"+
			"<Arn>arn:aws:iam::%s:user/%[1]s</Arn></GetCallerIdentityResult></GetCallerIdentityResponse>", c.accessKey, account)}
	}
	if reply, ok := d.standIn(c); ok {
		return reply
	}
	at := d.Now()
	request, err := http.NewRequest(c.Request.Method, endpoint(d.t, c.Service)+c.Request.URL.RequestURI(), bytes.NewReader(c.Body))
	if err != nil {
		return Reply{Status: http.StatusBadGateway, Body: []byte(err.Error())}
	}
	request.Header = c.Request.Header.Clone()
	request.Header.Del("Expect")
	request.Header.Del("X-Amzn-Trace-Id") // The runtime emulator's is blank, and LocalStack then drops a notification.
	response, err := direct.RoundTrip(request)
	if err != nil {
		return Reply{Status: http.StatusBadGateway, Body: []byte(err.Error())}
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return Reply{Status: http.StatusBadGateway, Body: []byte(err.Error())}
	}
	if c.Writes() && response.StatusCode < 300 {
		d.mu.Lock()
		d.writes = append(d.writes, Write{c, at})
		d.mu.Unlock()
	}
	return Reply{Status: response.StatusCode, Header: response.Header, Body: body}
}
