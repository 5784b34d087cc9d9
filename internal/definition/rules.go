package definition

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Difference is one key in which two definitions differ.
type Difference struct{ Key, Was, Is string }

func (d Difference) String() string {
	return fmt.Sprintf("%s was %s and is %s", d.Key, cmp.Or(d.Was, "unset"), cmp.Or(d.Is, "unset"))
}

// Differences are in order of key.
type Differences []Difference

// Strings spells each difference out.
func (ds Differences) Strings() (all []string) {
	for _, d := range ds {
		all = append(all, d.String())
	}
	return all
}

// Without leaves out the keys that start with a prefix.
func (ds Differences) Without(prefix string) Differences {
	return slices.DeleteFunc(slices.Clone(ds), func(d Difference) bool { return strings.HasPrefix(d.Key, prefix) })
}

// RuleChanges lists the differences from old in the keys that only a decision may change under a live
// index. Descriptions, hold and launch are not among them; closures and checks are only under approval.
func (d Definition) RuleChanges(old Definition) (changes Differences) {
	was, now := old.Rules(), d.Rules()
	both := maps.Clone(was)
	maps.Copy(both, now)
	for _, key := range slices.Sorted(maps.Keys(both)) {
		if was[key] != now[key] {
			changes = append(changes, Difference{key, was[key], now[key]})
		}
	}
	return changes
}

// Rules returns the values of those keys, by their dotted names.
func (d Definition) Rules() map[string]string {
	rules := map[string]string{
		"method": d.Method, "base": d.Base.String(), "calendar": d.Calendar.Name,
		"contributors": strings.Join(slices.Sorted(slices.Values(d.Contributors)), ", "),
	}
	if d.Drop != nil {
		rules["drop"] = "[" + strings.Join(d.Drop, ", ") + "]"
	}
	sections := map[string]any{"columns": d.Columns, "select": d.Select, "schedule": d.Schedule, "params": d.Params, "governance": d.Governance}
	if d.Governance.Approval { // Or one person could let out what a check has stopped, or drop a day.
		sections["checks"] = d.Checks
		if closed := d.Calendar.Closures(); closed != "" {
			rules[ClosuresKey] = closed
		}
	}
	for section, value := range sections {
		// A definition that has been checked contains nothing that JSON cannot.
		var keys map[string]json.RawMessage
		data, _ := json.Marshal(value)
		_ = json.Unmarshal(data, &keys)
		for key, v := range keys {
			rules[section+"."+key] = strings.Trim(string(v), `"`)
		}
	}
	return rules
}

// ClosuresKey is the dotted name of a calendar's one-off closures.
const ClosuresKey = "calendar.closed"

// Closures lists the closed days, in order.
func (c Calendar) Closures() string {
	var days []string
	for _, day := range slices.Compact(slices.Sorted(slices.Values(c.Closed))) {
		days = append(days, day.String())
	}
	return strings.Join(days, ", ")
}

// WithRulesOf returns the index with its own descriptions, hold, closures and checks, and the rules of another version.
func (x *Index) WithRulesOf(version *Index) (*Index, error) {
	under, err := version.Edited(func(d *Definition) {
		d.Name, d.Description, d.Administrator, d.Unit, d.Currency = x.Name, x.Description, x.Administrator, x.Unit, x.Currency
		d.Contact, d.Complaints = x.Contact, x.Complaints
		d.Tickers, d.Simulated, d.Hold, d.Calendar.Closed = x.Tickers, x.Simulated, x.Hold, x.Calendar.Closed
		if !d.Governance.Approval {
			d.Checks = x.Checks
		}
	})
	if err != nil {
		return nil, err
	}
	under.Source = x.Source
	return under, nil
}

// Follows checks that a live index can go on from old under these rules. It reports whether it must
// then be linked to a history that is computed anew.
func (x *Index) Follows(old *Index) (linked bool, err error) {
	if x.ID != old.ID || x.Definition.Method != old.Definition.Method || x.Base != old.Base {
		return false, fmt.Errorf("the id, method and base of %s cannot change: start a new index", old.ID)
	}
	if x.Schedule.Frequency() != old.Schedule.Frequency() {
		return false, fmt.Errorf("the frequency of %s cannot change: start a new index", old.ID)
	}
	for _, d := range x.RuleChanges(old.Definition) {
		section, key, _ := strings.Cut(d.Key, ".")
		linked = linked || section == "select" || section == "drop" || section == "params" && !slices.Contains(x.book.Carried, key)
	}
	return linked, nil
}
