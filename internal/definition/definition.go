// Package definition reads index definitions from YAML, and contains the built-in ones.
package definition

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/release/check"
)

// Definition is an index's YAML with every default filled in. Its JSON is a definition too.
type Definition struct {
	ID            string            `json:"id"                     yaml:"id"`
	Name          string            `json:"name,omitempty"         yaml:"name"`
	Description   string            `json:"description,omitempty"  yaml:"description"`
	Administrator string            `json:"administrator,omitempty" yaml:"administrator"`
	Unit          string            `json:"unit,omitempty"         yaml:"unit"`
	Currency      string            `json:"currency,omitempty"     yaml:"currency"`
	Tickers       []string          `json:"tickers,omitempty"      yaml:"tickers"`
	Simulated     bool              `json:"simulated,omitempty"    yaml:"simulated"`
	Contributors  []string          `json:"contributors,omitempty" yaml:"contributors"`
	Hold          bool              `json:"hold,omitempty"         yaml:"hold"`
	Launch        calendar.Period   `json:"launch,omitzero"        yaml:"launch"`
	Method        string            `json:"method"                 yaml:"method"`
	Base          calendar.Period   `json:"base,omitzero"          yaml:"base"`
	Columns       market.Columns    `json:"columns,omitempty" yaml:"columns"`
	Select        market.Selection  `json:"select,omitempty"       yaml:"select"`
	Calendar      Calendar          `json:"calendar"               yaml:"calendar"`
	Schedule      calendar.Spec     `json:"schedule"               yaml:"schedule"`
	Params        any               `json:"params"                 yaml:"params"`
	Governance    governance.Policy `json:"governance" yaml:"governance"`
	Checks        check.Settings    `json:"checks,omitempty" yaml:"checks"`
}

// Calendar names a business calendar and adds one-off closures to it.
type Calendar struct {
	Name   string          `json:"name"             yaml:"name"`
	Closed []calendar.Date `json:"closed,omitempty" yaml:"closed"`
}

// Index is a definition that has been checked, with its schedule and method ready for use.
type Index struct {
	Definition
	Source   string // the file that it came from, or "built-in"
	Schedule calendar.Schedule
	Method   method.Method
	Revision int // of the method

	book method.Book
}

// Identifiers become folder names and URL paths, on file systems that may ignore case.
var (
	idPattern          = regexp.MustCompile(`^[a-z0-9][a-z0-9_-]{0,63}$`)
	contributorPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$`)
)

// keyError is a fault in the value of one top-level key.
type keyError struct {
	key string
	err error
}

func (e *keyError) Error() string { return e.key + ": " + e.err.Error() }

func faultIn(key, format string, args ...any) error {
	return &keyError{key, fmt.Errorf(format, args...)}
}

func (d Definition) resolve(book method.Book) (*Index, error) {
	if !idPattern.MatchString(d.ID) {
		return nil, faultIn("id", "%q must be lower-case letters, digits, hyphens and underscores", d.ID)
	}
	for _, name := range d.Contributors {
		if !contributorPattern.MatchString(name) {
			return nil, faultIn("contributors", "%q must be letters, digits, dots, hyphens and underscores", name)
		}
	}
	days, err := calendar.NewBusiness(d.Calendar.Name, d.Calendar.Closed...)
	if err != nil {
		return nil, &keyError{"calendar", err}
	}
	if d.Schedule.Frequency() != book.Schedule.Frequency() {
		return nil, faultIn("schedule", "%s is %s, not %q", book.Name, book.Schedule.Kind, d.Schedule.Kind)
	}
	schedule, err := d.Schedule.On(days)
	if err != nil {
		return nil, &keyError{"schedule", err}
	}
	if d.Base.IsZero() && !book.BaseOptional {
		return nil, faultIn("base", "the key is required: give the base month as YYYY-MM, or another period by its last day")
	}
	if err := cmp.Or(checkPeriod(schedule, "base", d.Base), checkPeriod(schedule, "launch", d.Launch)); err != nil {
		return nil, err
	}
	if err := d.Columns.Check(); err != nil {
		return nil, &keyError{"columns", err}
	}
	selection := market.Selection{}
	maps.Copy(selection, book.Select)
	maps.Copy(selection, d.Select)
	if d.Select, err = selection.Canonical(d.Columns.Fields()...); err != nil {
		return nil, &keyError{"select", err}
	}
	m, err := book.New(method.Config{ID: d.ID, Base: d.Base, Launch: d.Launch, Select: d.Select, Schedule: schedule, Params: d.Params, Revision: book.Revision})
	if err != nil {
		return nil, &keyError{"params", err}
	}
	if _, reviews := m.(method.Reviewer); d.Governance.AtReview && !reviews {
		return nil, faultIn("governance", "%s has no yearly review for at_review to wait for", book.Name)
	}
	if d.Governance.NoticeDays < 0 || d.Governance.NoticeDays > 3660 {
		return nil, faultIn("governance", "notice_days must be from 0 to 3660")
	}
	if err := d.Checks.Validate(); err != nil {
		return nil, &keyError{"checks", err}
	}
	return &Index{Definition: d, Schedule: schedule, Method: m, Revision: book.Revision, book: book}, nil
}

// AtRevision returns the index as an earlier revision of its method computes it.
func (x *Index) AtRevision(revision int) (*Index, error) {
	if revision > x.book.Revision {
		return nil, fmt.Errorf("revision %d of %s is unknown: a later version of Lintel made it", revision, x.book.Name)
	}
	book := x.book
	book.Revision = revision
	earlier, err := x.resolve(book)
	if err != nil {
		return nil, err
	}
	earlier.Source = x.Source
	return earlier, nil
}

func checkPeriod(s calendar.Schedule, key string, p calendar.Period) error {
	if p.IsZero() {
		return nil
	}
	if !s.Frequency().Fits(p) {
		return faultIn(key, "write a period of this schedule as %s, not %s", s.Containing(p.Last()), p)
	}
	if year := p.Last().Year(); year < 1900 || year > 2199 {
		return faultIn(key, "%s is not between 1900 and 2199", p)
	}
	if next := s.Containing(p.Last()); next != p {
		return faultIn(key, "no period ends on %s; the nearest end on %s and %s", p, s.Previous(next), next)
	}
	return nil
}
