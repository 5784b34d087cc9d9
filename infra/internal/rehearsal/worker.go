package rehearsal

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"time"

	"github.com/aws/aws-lambda-go/lambda"

	"lintel/internal/deploy/aws/handler"
	"lintel/internal/deploy/aws/stack"
)

type function struct {
	Role        string
	Timeout     int
	Code        struct{ S3Key string }
	Environment struct{ Variables map[string]string }
}

func functionOf(r Resource) (f function) {
	r.Decode(&f)
	return f
}

// worker is one instance of a function. It handles one event at a time, and is kept warm between them.
type worker struct {
	accessKey string
	invoke    func(payload []byte) ([]byte, error)
	kill      func() // may be called more than once
}

// Invoke sends an event to a function, on a new instance if all are busy.
func (d *Deployment) Invoke(name string, payload []byte) ([]byte, error) {
	w, err := d.take(name)
	if err != nil {
		return nil, err
	}
	response, err := w.invoke(payload)
	d.mu.Lock()
	delete(d.busy, w.accessKey)
	dead := d.killed[w.accessKey]
	if !dead {
		d.idle[name] = append(d.idle[name], w)
	}
	d.mu.Unlock()
	if dead {
		return nil, fmt.Errorf("%s was killed", name)
	}
	return response, err
}

func (d *Deployment) take(name string) (w *worker, err error) {
	d.mu.Lock()
	if n := len(d.idle[name]); n > 0 {
		w, d.idle[name] = d.idle[name][n-1], d.idle[name][:n-1]
	}
	d.started++
	accessKey := fmt.Sprintf("%s.%d", name, d.started)
	d.mu.Unlock()

	if w == nil {
		f := functionOf(d.Get(name))
		environment := d.Environment(accessKey)
		maps.Copy(environment, f.Environment.Variables)
		start := d.startHandler
		if RealBinaries() {
			start = d.startBinary
		}
		if w, err = start(accessKey, f, environment); err != nil {
			return nil, err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	d.busy[w.accessKey] = w
	d.peak = max(d.peak, len(d.busy))
	d.calls[name+" Invoke"]++
	return w, nil
}

// startHandler runs a function's handler in this process.
func (d *Deployment) startHandler(accessKey string, f function, environment map[string]string) (*worker, error) {
	s, err := stack.FromEnvironment(d.t.Context(), d.Config(accessKey), func(name string) string { return environment[name] })
	if err != nil {
		return nil, err
	}
	h := handler.New(s, logWriter{d})
	name, _, _ := strings.Cut(accessKey, ".")
	handle := lambda.NewHandler(map[string]any{"validate": h.Validate, "compute": h.Compute, "publish": h.Publish, "schedule": h.Schedule}[name])
	life, kill := context.WithCancel(d.t.Context())
	return &worker{accessKey: accessKey, kill: kill, invoke: func(payload []byte) ([]byte, error) {
		ctx, cancel := context.WithTimeout(life, time.Duration(f.Timeout)*time.Second)
		defer cancel()
		return handle.Invoke(ctx, payload)
	}}, nil
}

// Kill ends the instance that made a call, before it has the reply.
func (d *Deployment) Kill(c *Call) {
	d.mu.Lock()
	w := d.busy[c.accessKey]
	d.killed[c.accessKey] = true
	d.mu.Unlock()
	if w != nil {
		w.kill()
	}
}

// retire ends all instances.
func (d *Deployment) retire() {
	d.mu.Lock()
	var all []*worker
	for _, workers := range d.idle {
		all = append(all, workers...)
	}
	for _, w := range d.busy {
		all = append(all, w)
	}
	clear(d.idle)
	d.mu.Unlock()
	for _, w := range all {
		w.kill()
	}
}
