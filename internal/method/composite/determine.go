package composite

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/monthly"
	"lintel/internal/method/seasonal"
)

const stateFormat = 1

type state struct {
	Format    int               `json:"format"`
	Indices   []string          `json:"indices"` // the components that are indices
	Start     calendar.Month    `json:"start"`   // of the series
	Published monthly.Published `json:"published"`
}

type report struct {
	References []Reference                `json:"references"` // as they were applied
	Rebased    float64                    `json:"base_level"` // before rebasing
	Shares     map[string]float64         `json:"shares"`     // of the total value in the last month
	Seasonal   map[string]seasonal.Report `json:"seasonal_adjustment,omitempty"`
}

// Determine computes the whole series, and publishes what has changed:
//
//	level = 100 × Σ (I(t) / I(reference month) × V) / divisor
func (x *index) Determine(in method.Input) (result method.Result, err error) {
	st := state{Format: stateFormat, Indices: slices.Sorted(maps.Keys(in.Components))}
	if in.State != nil {
		indices := slices.Clone(st.Indices)
		if err := method.DecodeState(in.State, stateFormat, &st); err != nil {
			return result, err
		}
		if !slices.Equal(indices, st.Indices) {
			return result, fmt.Errorf("the components that are indices were %s, and are now %s", market.Sample(st.Indices), market.Sample(indices))
		}
	}
	all, notes := x.gather(in)
	months, err := x.common(all, in.Period)
	if err != nil {
		return result, err
	}
	references, passed, err := x.applicable(months)
	if err != nil {
		return result, err
	}
	deriveDivisors(references, all)
	months = slices.DeleteFunc(months, func(m calendar.Month) bool { return m < max(references[0].start(), st.Start) })
	if !slices.Contains(months, x.base) {
		return result, fmt.Errorf("the base month %s is not among those that all components have: %s", x.base, monthly.Spans(months))
	}
	last := months[len(months)-1]
	if notes = append(notes, passed...); len(months) <= int(last-months[0]) {
		notes = append(notes, "the series has gaps: all components have only "+monthly.Spans(months))
	}

	level := func(month calendar.Month) float64 {
		r := inForce(references, month)
		return 100 * all.total(r, month) / r.Divisor
	}
	rep := report{References: references, Rebased: level(x.base), Shares: all.shares(inForce(references, last), last)}
	for _, month := range months {
		v := method.Value{Series: x.id, Period: month.Period(), Level: 100 * level(month) / rep.Rebased}
		for name := range inForce(references, month).Values {
			if all[name][month].Status == method.Imputed {
				v.Status = method.Imputed
			}
		}
		result.Headline = append(result.Headline, v)
	}
	history := result.Headline
	if x.SeasonalAdjustment {
		adjusted, err := x.X13.Twins(history)
		if err != nil {
			return result, err
		}
		history, rep.Seasonal, notes = slices.Concat(history, adjusted.Values), adjusted.Reports, append(notes, adjusted.Notes...)
	}
	if in.State == nil {
		st.Start, st.Published = months[0], monthly.NewPublished(in.Period, last)
	}
	if result.Values, err = st.Published.Restate(history); err != nil {
		return result, err
	}
	result.Report, result.Notes = rep, notes
	result.State, err = json.Marshal(st)
	return result, err
}

// common returns the months that all components have, through a release's own.
func (x *index) common(all levels, own calendar.Period) ([]calendar.Month, error) {
	months := slices.DeleteFunc(slices.Sorted(maps.Keys(all[x.components[0]])), func(m calendar.Month) bool {
		return !own.IsZero() && m > own.Month()
	})
	var absent []string
	for _, name := range x.components {
		if len(all[name]) == 0 {
			absent = append(absent, name)
		}
		months = slices.DeleteFunc(months, func(m calendar.Month) bool {
			_, has := all[name][m]
			return !has
		})
	}
	if len(absent) > 0 {
		return nil, fmt.Errorf("no index or series has the name of the component %s", market.Sample(absent))
	}
	for _, name := range x.components {
		for _, month := range months {
			if !positive(all[name][month].Level) {
				return nil, fmt.Errorf("the level of %s for %s is not above zero", name, month)
			}
		}
	}
	return months, nil
}

// applicable passes over the references whose month the components lack. The one before then goes on,
// or else the one after starts in its place.
func (x *index) applicable(months []calendar.Month) (references []Reference, notes []string, err error) {
	for _, r := range x.References {
		if !slices.Contains(months, r.Month) {
			notes = append(notes, fmt.Sprintf("the reference of %s is passed over: not every component has that month", r.Month))
			continue
		}
		if len(references) == 0 {
			r.From = x.References[0].start()
		}
		references = append(references, r)
	}
	if len(references) > 0 {
		return references, notes, nil
	}
	if len(months) == 0 {
		return nil, nil, errors.New("the components have no month in common")
	}
	return nil, nil, fmt.Errorf("no reference month is among those that all components have: %s", monthly.Spans(months))
}

// deriveDivisors sets each missing divisor so that the level in its reference month is what the
// weights before it give. Those before the first given one are scaled to meet it.
func deriveDivisors(references []Reference, all levels) {
	anchored := references[0].Divisor != 0
	if !anchored {
		references[0].Divisor = all.total(references[0], references[0].Month)
	}
	for i := 1; i < len(references); i++ {
		r, before := &references[i], references[i-1]
		smooth := before.Divisor * all.total(*r, r.Month) / all.total(before, r.Month)
		switch {
		case r.Divisor == 0:
			r.Divisor = smooth
		case !anchored:
			for j := range i {
				references[j].Divisor *= r.Divisor / smooth
			}
			anchored = true
		}
	}
}

func inForce(references []Reference, month calendar.Month) Reference {
	i := len(references) - 1
	for references[i].start() > month {
		i--
	}
	return references[i]
}

// worth returns the value of one component's housing in a month.
func (all levels) worth(r Reference, name string, month calendar.Month) float64 {
	return all[name][month].Level / all[name][r.Month].Level * r.Values[name]
}

func (all levels) total(r Reference, month calendar.Month) (sum float64) {
	for _, name := range slices.Sorted(maps.Keys(r.Values)) {
		sum += all.worth(r, name, month)
	}
	return sum
}

func (all levels) shares(r Reference, month calendar.Month) map[string]float64 {
	shares, total := map[string]float64{}, all.total(r, month)
	for name := range r.Values {
		shares[name] = all.worth(r, name, month) / total
	}
	return shares
}
