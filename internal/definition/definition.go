// Package definition reads index definitions from YAML, and contains the built-in ones.
package definition

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"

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
	Contact       string            `json:"contact,omitempty" yaml:"contact"`
	Complaints    string            `json:"complaints,omitempty" yaml:"complaints"`
	Unit          string            `json:"unit,omitempty"         yaml:"unit"`
	Currency      string            `json:"currency,omitempty"     yaml:"currency"`
	Tickers       []string          `json:"tickers,omitempty"      yaml:"tickers"`
	Simulated     bool              `json:"simulated,omitempty"    yaml:"simulated"`
	Contributors  []string          `json:"contributors,omitempty" yaml:"contributors"`
	Hold          bool              `json:"hold,omitempty"         yaml:"hold"`
	Launch        calendar.Period   `json:"launch,omitzero"        yaml:"launch"`
	Method        string            `json:"method"                 yaml:"method"`
	Frequency     string            `json:"frequency,omitempty"    yaml:"frequency"`
	Base          calendar.Period   `json:"base,omitzero"          yaml:"base"`
	Columns       market.Columns    `json:"columns,omitempty" yaml:"columns"`
	Select        market.Selection  `json:"select,omitempty"       yaml:"select"`
	Drop          []string          `json:"drop,omitzero" yaml:"drop"` // nil for the method's own choice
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
	// Named are the columns that each of its files of sales must have, besides the date and the price.
	Named market.Fields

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
	if err := d.checkFrequency(book); err != nil {
		return nil, err
	}
	schedule, err := d.Schedule.On(days)
	if err != nil {
		return nil, &keyError{"schedule", err}
	}
	if err := cmp.Or(d.checkBase(book, schedule), checkPeriod(schedule, "launch", d.Launch)); err != nil {
		return nil, err
	}
	if err := d.Columns.Check(); err != nil {
		return nil, &keyError{"columns", err}
	}
	selection, named := market.Selection{}, d.Columns.Fields()
	maps.Copy(selection, book.Select)
	maps.Copy(selection, d.Select)
	if book.NamesColumns {
		if named, err = withSelected(named, selection); err != nil {
			return nil, &keyError{"select", err}
		}
	}
	if d.Select, err = selection.Canonical(slices.DeleteFunc(named.Further(), func(f market.Field) bool { return f.Type != market.Category })...); err != nil {
		return nil, &keyError{"select", err}
	}
	drop, err := market.ParseSuspicions(d.Drop)
	if err != nil {
		return nil, &keyError{"drop", err}
	}
	if d.Drop != nil {
		d.Drop = append([]string{}, drop.Names()...)
	} else if book.DropsFrom > 0 && book.Revision >= book.DropsFrom {
		drop = market.AllSuspicions
	}
	m, err := book.New(method.Config{
		ID: d.ID, Base: d.Base, Launch: d.Launch, Select: d.Select, Schedule: schedule, Params: d.Params, Revision: book.Revision, Drop: drop,
	})
	if err != nil {
		return nil, &keyError{"params", err}
	}
	if d.Drop != nil && m.Reads() != market.KindSales {
		return nil, faultIn("drop", "%s is not made from sales", book.Name)
	}
	if m, ok := m.(method.OfCharacteristics); ok {
		named = append(named, m.Characteristics()...)
	}
	if err := named.CheckDistinct(); err != nil {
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
	return &Index{Definition: d, Schedule: schedule, Method: m, Revision: book.Revision, Named: named, book: book}, nil
}

// withSelected adds the columns that a selection names.
func withSelected(named market.Fields, selection market.Selection) (market.Fields, error) {
	for _, name := range slices.Sorted(maps.Keys(selection)) {
		f, err := market.Characteristic(name, market.Category)
		if err != nil {
			return nil, err
		}
		named = append(named, f)
	}
	return named, nil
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
