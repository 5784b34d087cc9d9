package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/store/ledger"
)

// reviewWarning is how many days ahead a status tells of an annual review.
const reviewWarning = 45

// oversee adds to a status what a committee should see to.
func (d *desk) oversee(s *Status) {
	if fault := errors.Join(d.Catalog.Fault(s.Index), d.fault); fault != nil {
		s.Fault = fault.Error()
	}
	for _, c := range d.docket.Pending() {
		s.Notes = append(s.Notes, fmt.Sprintf("decision %d waits for approval", c.Number))
	}
	if !d.journal.Live() || d.stopped() == Ceased {
		return
	}
	if s.ReviewDue = d.annualReview(); s.ReviewDue < calendar.DateOf(d.now) {
		s.Notes = append(s.Notes, fmt.Sprintf("the annual review was due on %s", s.ReviewDue))
	} else if s.ReviewDue <= calendar.DateOf(d.now).Add(reviewWarning) {
		s.Notes = append(s.Notes, fmt.Sprintf("the annual review is due on %s", s.ReviewDue))
	}
	latest := d.versions[len(d.versions)-1]
	if d.fault == nil && (len(rulesBeyond(d.file, latest)) > 0 || d.file.Calendar.Closures() != d.accepted.Calendar.Closures()) {
		s.Notes = append(s.Notes, fmt.Sprintf("%s has an earlier version's rules, which calc, list and calendar use", d.file.Source))
	}
	idle := slices.DeleteFunc(slices.Clone(d.file.Contributors), func(name string) bool { return slices.Contains(latest.Contributors, name) })
	if len(idle) > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("the files of %s do not count until a decision says so", strings.Join(idle, ", ")))
	}
}

// annualReview returns the day by which the methodology must next be reviewed: a year after the launch
// or the last review, or for a method with a yearly review of its own the day of the next.
func (d *desk) annualReview() calendar.Date {
	last := d.head.Launch.At
	r, reviewed := d.rulings.Of(governance.Review).Last()
	if reviewed {
		last = r.At
	}
	reviewer, ok := d.index.Method.(method.Reviewer)
	if !ok {
		return calendar.DateOf(last).AddMonths(12)
	}
	if reviewed { // One that is held a little early counts for the coming day.
		last = last.AddDate(0, 3, 0)
	}
	return calendar.DateOf(reviewer.NextReview(last).Cutoff)
}

// lateContributors returns those who serve a period and have sent nothing for it, or all of them if each
// has sent something.
func (d *desk) lateContributors(p calendar.Period) []string {
	serving := slices.DeleteFunc(slices.Clone(d.index.Contributors), func(name string) bool { return !d.rulings.Serves(name, p) })
	silent := slices.DeleteFunc(slices.Clone(serving), func(name string) bool {
		return slices.ContainsFunc(d.fresh, func(s ledger.Submission) bool { return s.Contributor == name })
	})
	if len(silent) == 0 {
		return serving
	}
	return silent
}
