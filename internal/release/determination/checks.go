package determination

import (
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/check"
	"lintel/internal/store/archive"
)

// CheckHistory is the archive's record of what the checks know of an index, as of one determination.
type CheckHistory struct {
	Format int `json:"format"`
	// Cutoff is that of the last release that was checked. The files received since are new.
	Cutoff  time.Time     `json:"cutoff"`
	Figures check.History `json:"figures"`
}

// isNew reports whether no release before the job's has had a file.
func (job Job) isNew(received time.Time) bool {
	cutoff := job.Previous.CheckHistory.Cutoff
	if last := job.Previous.Last; cutoff.IsZero() && !last.IsZero() {
		cutoff = job.Index.Schedule.Slot(last).Cutoff
	}
	return received.After(cutoff)
}

// withChecks adds to an outcome what the checks make of it. Levels that decisions set are not in it yet.
func withChecks(job Job, inForce governance.InForce, deliveries []market.Delivery, out Outcome) Outcome {
	previous := job.Previous
	in := check.Input{
		Settings: job.Index.Checks, Schedule: job.Index.Schedule, Result: out.Result, Headline: job.Index.ID,
		Released: previous.Last, Own: job.Basis.Period, History: previous.CheckHistory.Figures, LastLevels: slices.Clone(previous.Headline),
		Serves: inForce.Serves, Source: func(series string, date calendar.Date) (upload, contributor string) {
			for _, d := range slices.Backward(deliveries) {
				if market.ReconciledSeries(d).Get(series).Through(date).Last().Date == date {
					return d.Upload, d.Contributor
				}
			}
			return "", ""
		},
	}
	if NeedsLink(previous.Carry, inForce, job.Basis.Period) { // The new rules may select other sales.
		in.History = nil
	}
	for id, s := range previous.Series {
		in.LastLevels = append(in.LastLevels, method.Value{Series: id, Period: s.LastObserved.Period, Level: s.LastObserved.Value})
	}
	for _, s := range job.Inputs.Submissions {
		if job.isNew(s.Received) && !inForce.Withdraws(s.Upload) {
			in.Files = append(in.Files, check.File{Upload: s.Upload, Contributor: s.Contributor, Read: s.Read, Faulty: s.Faulty})
		}
	}
	out.CheckHistory = CheckHistory{Format: archive.Format, Cutoff: job.Basis.Slot.Cutoff}
	out.Checks, out.CheckHistory.Figures = check.Run(in)
	out.Notes = append(out.Notes, check.Notes(out.Checks.Earlier)...)
	return out
}

// covering returns the decision that lets a release out despite a finding: one that clears it, or, if it is
// only that data are missing, one that waives them.
func covering(finding check.Reading, inForce governance.InForce) (governance.Enacted, bool) {
	id := finding.ID()
	return inForce.Where(func(r governance.Enacted) bool {
		return r.Kind == governance.Clear && slices.Contains(r.Findings, id) || r.Kind == governance.Waive && r.Period == finding.Period && finding.OnMissingData()
	}).Last()
}

// OpenFindings returns the findings that no decision covers.
func OpenFindings(report check.Report, inForce governance.InForce) []check.Reading {
	return slices.DeleteFunc(slices.Clone(report.Findings), func(finding check.Reading) bool {
		_, covered := covering(finding, inForce)
		return covered
	})
}

// disclosed returns what a release's report says of its checks.
func disclosed(job Job, report check.Report) feed.Checks {
	public, inForce := feed.Checks{Settings: job.Index.Checks}, job.Decisions.InForce()
	for _, finding := range report.Findings {
		r, _ := covering(finding, inForce)
		public.Cleared = append(public.Cleared, feed.Finding{Check: finding.Check, Period: finding.Period, Text: finding.String(), Decision: r.Number})
	}
	return public
}
