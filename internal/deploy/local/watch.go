package local

import (
	"context"
	"slices"
	"time"

	"lintel/internal/pipeline"
)

const (
	// pollEvery is how often the inbox and the clock are looked at.
	pollEvery = 250 * time.Millisecond
	// sweep is the longest time between two runs. It picks up edited definitions and retries failures.
	sweep = 10 * time.Second
)

// Watch runs the pipeline whenever a file arrives or something falls due, until ctx ends. It passes
// the outcome of each run to report, and carries on after a failure.
func (h Home) Watch(ctx context.Context, now func() time.Time, report func(pipeline.Summary, error)) {
	for {
		var summary pipeline.Summary
		p, err := h.Open(now)
		if err == nil {
			summary, err = p.Run(ctx)
		}
		if ctx.Err() != nil {
			return
		}
		report(summary, err)
		pause(ctx, p, summary.Wake())
	}
}

// pause returns when there is a reason to run again. The pipeline is nil if the home did not open.
func pause(ctx context.Context, p *pipeline.Pipeline, wake time.Time) {
	deadline := time.After(sweep)
	for {
		step := pollEvery
		if !wake.IsZero() {
			if step = min(step, wake.Sub(p.Now())); step <= 0 {
				return
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-deadline:
			return
		case <-time.After(step):
		}
		if p != nil && hasUploads(ctx, p) {
			return
		}
	}
}

// hasUploads reports whether a known contributor has a file waiting. An inbox that cannot be listed
// is left for the next run to report.
func hasUploads(ctx context.Context, p *pipeline.Pipeline) bool {
	senders, _ := p.Inbox.Contributors(ctx)
	return slices.ContainsFunc(senders, func(sender string) bool {
		_, err := p.Catalog.IndicesOf(sender)
		return err == nil
	})
}
