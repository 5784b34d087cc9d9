package composite

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
	"lintel/internal/method/seasonal"
)

const stateFormat = 1

type state struct {
	Format    int                     `json:"format"`
	IsIndex   periodic.ComponentKinds `json:"is_index"`
	Start     calendar.Month          `json:"start"` // of the series
	Published periodic.Published      `json:"published"`
}

type report struct {
	References []Reference                `json:"references"` // as they were applied
	Rebased    float64                    `json:"base_level"` // before rebasing
	Shares     map[string]float64         `json:"shares"`     // of the total value in the last month
	Seasonal   map[string]seasonal.Report `json:"seasonal_adjustment,omitempty"`
}

// run is one determination under way.
type run struct {
	*index
	periodic.Run
	state state
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	r := &run{index: x, Run: periodic.Run{In: in}, state: state{Format: stateFormat, IsIndex: map[string]bool{}}}
	return r.Run.Determine(r, stateFormat, &r.state)
}

// Start has nothing to set up: the components' common months are found anew for each release.
func (r *run) Start() (calendar.Period, error) { return r.In.Period, nil }

// Finish computes the whole series, and publishes what has changed:
//
//	level = 100 × Σ (I(t) / I(reference month) × V) / divisor
func (r *run) Finish() error {
	x, in, st, result := r.index, r.In, &r.state, &r.Result
	if err := st.IsIndex.Check(x.components, in); err != nil {
		return err
	}
	all, notes := x.gather(in)
	months, err := x.common(all, in.Period)
	if err != nil {
		return err
	}
	references, passed, err := x.applicable(months, all)
	if err != nil {
		return err
	}
	deriveDivisors(references, all)
	months = slices.DeleteFunc(months, func(m calendar.Month) bool { return m < max(references[0].start(), st.Start) })
	if !slices.Contains(months, x.base) {
		return fmt.Errorf("the base month %s is not among those that all components have: %s", x.base, periodic.Spans(months))
	}
	last := months[len(months)-1]
	if notes = append(notes, passed...); len(months) <= int(last-months[0]) {
		notes = append(notes, "the series has gaps: all components have only "+periodic.Spans(months))
	}

	level := func(month calendar.Month) float64 {
		reference := inForce(references, month)
		return 100 * all.total(reference, month) / reference.Divisor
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
		adjusted, err := x.X13.AdjustAll(bridged(history, in))
		if err != nil {
			return err
		}
		history, rep.Seasonal, notes = slices.Concat(history, adjusted.Values), adjusted.Reports, append(notes, adjusted.Notes...)
	}
	if in.State == nil {
		st.Start, st.Published = months[0], periodic.NewPublished(in.Period, last.Period())
	}
	if result.Values, err = st.Published.Restate(history); err != nil {
		return err
	}
	result.Report, result.Notes, result.CheckData = rep, notes, x.checkData(in, months)
	return nil
}

// checkData gives the checks the contributed components. One that is an index has had checks of its own.
func (x *index) checkData(in method.Input, months []calendar.Month) method.CheckData {
	data, observed := method.CheckData{LevelsFollow: true}, market.ReconciledSeries(in.Deliveries...)
	for _, name := range x.components {
		if _, isIndex := in.Components[name]; isIndex {
			continue
		}
		for _, month := range months {
			if p := observed.Get(name).Through(month.Last()).Last(); p.Date >= month.First() && positive(p.Value) {
				data.Figures = append(data.Figures, method.Figure{Kind: method.Component, Series: name, Period: month.Period(), Date: p.Date, Value: p.Value})
			}
		}
	}
	return data
}

// bridged repeats the level before in each skipped month, so that the series can be adjusted.
func bridged(series []method.Value, in method.Input) (whole []method.Value) {
	for i, v := range series {
		for whole = append(whole, v); i+1 < len(series); whole = append(whole, v) {
			if v.Period = (v.Period.Month() + 1).Period(); v.Period == series[i+1].Period || !in.Skips(v.Period) {
				break
			}
		}
	}
	return whole
}

// common returns the months that all their components have, through a release's own.
func (x *index) common(all levels, own calendar.Period) (months []calendar.Month, err error) {
	var absent []string
	for _, name := range x.components {
		if months = slices.AppendSeq(months, maps.Keys(all[name])); len(all[name]) == 0 {
			absent = append(absent, name)
		}
	}
	if len(absent) > 0 {
		return nil, fmt.Errorf("no index or series has the name of the component %s", market.ListSome(absent))
	}
	slices.Sort(months)
	months = slices.DeleteFunc(slices.Compact(months), func(m calendar.Month) bool {
		return !own.IsZero() && m > own.Month() || !all.have(x.Needs(m.Period()), m)
	})
	for _, month := range months {
		for _, name := range x.Needs(month.Period()) {
			if !positive(all[name][month].Level) {
				return nil, fmt.Errorf("the level of %s for %s is not above zero", name, month)
			}
		}
	}
	return months, nil
}

func (all levels) have(names []string, month calendar.Month) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		_, has := all[name][month]
		return !has
	})
}

// applicable passes over the references whose month the components lack. The one before then goes on,
// or else the one after starts in its place.
func (x *index) applicable(months []calendar.Month, all levels) (references []Reference, notes []string, err error) {
	for _, r := range x.References {
		names := slices.Collect(maps.Keys(r.Values))
		switch {
		case r.Link != 0 && (len(months) == 0 || r.start() > months[len(months)-1]):
			continue
		case r.Link != 0 && (!slices.Contains(months, r.Link) || !all.have(names, r.Link) || !all.have(names, r.Month)):
			return nil, nil, fmt.Errorf("the reference of %s needs the old and new components in %s, and the new ones in its own month", r.Month, r.Link)
		case r.Link == 0 && !slices.Contains(months, r.Month):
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
	return nil, nil, fmt.Errorf("no reference month is among those that all components have: %s", periodic.Spans(months))
}

// deriveDivisors sets each missing divisor so that the level in its link or reference month is what the
// weights before it give. Those before the first given one are scaled to meet it.
func deriveDivisors(references []Reference, all levels) {
	anchored := references[0].Divisor != 0
	if !anchored {
		references[0].Divisor = all.total(references[0], references[0].Month)
	}
	for i := 1; i < len(references); i++ {
		r, before := &references[i], references[i-1]
		link := cmp.Or(r.Link, r.Month)
		smooth := before.Divisor * all.total(*r, link) / all.total(before, link)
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
