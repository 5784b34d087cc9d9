package status

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/release"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// reviewWarning is how many days ahead a status tells of an annual review.
const reviewWarning = 45

// addOversight adds to a status what a committee should see to.
func (ix index) addOversight(s *Status) {
	if fault := errors.Join(ix.Catalog.Fault(s.Index), ix.FileFault); fault != nil {
		s.Fault = fault.Error()
	}
	for _, c := range ix.Decisions.Pending() {
		s.Notes = append(s.Notes, fmt.Sprintf("decision %d waits for approval", c.Number))
	}
	if !ix.Journal.Live() || ix.Discontinued() == plan.Ceased {
		return
	}
	if s.ReviewDue = ix.annualReview(); s.ReviewDue < calendar.DateOf(ix.At) {
		s.Notes = append(s.Notes, fmt.Sprintf("the annual review was due on %s", s.ReviewDue))
	} else if s.ReviewDue <= calendar.DateOf(ix.At).Add(reviewWarning) {
		s.Notes = append(s.Notes, fmt.Sprintf("the annual review is due on %s", s.ReviewDue))
	}
	latest := ix.Versions[len(ix.Versions)-1]
	if ix.FileFault == nil && (len(release.RuleDifferences(ix.File, latest)) > 0 || ix.File.Calendar.Closures() != ix.Accepted.Calendar.Closures()) {
		s.Notes = append(s.Notes, fmt.Sprintf("%s has an earlier version's rules, which calc, list and calendar use", ix.File.Source))
	}
	idle := slices.DeleteFunc(slices.Clone(ix.File.Contributors), func(name string) bool { return slices.Contains(latest.Contributors, name) })
	if len(idle) > 0 {
		s.Notes = append(s.Notes, fmt.Sprintf("the files of %s do not count until a decision says so", strings.Join(idle, ", ")))
	}
}

// annualReview returns the day by which the methodology must next be reviewed: a year after the launch
// or the last review, or for a method with a yearly review of its own the day of the next.
func (ix index) annualReview() calendar.Date {
	last := ix.Head.Launch.At
	r, reviewed := ix.InForce.Of(governance.Review).Last()
	if reviewed {
		last = r.At
	}
	reviewer, ok := ix.Rules.Method.(method.Reviewer)
	if !ok {
		return calendar.DateOf(last).AddMonths(12)
	}
	if reviewed { // A review that takes place a little early counts for the coming day.
		last = last.AddDate(0, 3, 0)
	}
	return calendar.DateOf(reviewer.NextReview(last).Cutoff)
}

// lateContributors returns those who serve a period and have sent nothing for it, or all of them if each
// has sent something.
func (ix index) lateContributors(p calendar.Period) []string {
	serving := slices.DeleteFunc(slices.Clone(ix.Rules.Contributors), func(name string) bool { return !ix.InForce.Serves(name, p) })
	silent := slices.DeleteFunc(slices.Clone(serving), func(name string) bool {
		return slices.ContainsFunc(ix.Fresh, func(s ledger.Submission) bool { return s.Contributor == name })
	})
	if len(silent) == 0 {
		return serving
	}
	return silent
}
