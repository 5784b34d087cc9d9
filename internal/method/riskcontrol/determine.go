package riskcontrol

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/method/periodic"
)

type report struct {
	Days []dayReport `json:"days"`
}

// dayReport has the figures of one calculation date t.
type dayReport struct {
	Period      calendar.Date `json:"period"`
	NAV         market.Point  `json:"nav"`
	NetDividend float64       `json:"net_dividend,omitempty"`
	Split       float64       `json:"split,omitempty"` // new units for each old one
	Rate        market.Point  `json:"rate,omitzero"`   // R(t-1), in percent
	Volatility  float64       `json:"volatility"`      // HV(t)
	Exposure    float64       `json:"exposure"`        // E(t), which earns the next date's return
	Before      dayBefore     `json:"before,omitzero"`
}

// growth returns G(t), given S(t-1).
func (d dayReport) growth(before float64) float64 {
	return (d.NAV.Value + d.NetDividend) * cmp.Or(d.Split, 1) / before
}

// dayBefore is where the last calculation date left the index.
type dayBefore struct {
	Date     calendar.Date `json:"date"`
	NAV      float64       `json:"nav"`
	Level    float64       `json:"level"`
	Exposure float64       `json:"exposure"`
}

// run is one determination under way.
type run struct {
	*index
	periodic.Run
	state                          *state
	series                         market.SeriesSet
	navs, dividends, splits, rates market.Series
	report                         report
	navGaps, staleRateDates        []string
}

func (x *index) Determine(in method.Input) (method.Result, error) {
	series := market.ReconciledSeries(in.Deliveries...)
	r := &run{
		index: x, Run: periodic.Run{In: in, Schedule: x.schedule}, state: newState(), series: series,
		navs: series.Get(x.NAV), dividends: series.Get(x.Dividend), splits: series.Get(x.Split), rates: series.Get(x.Rate),
	}
	return r.Run.Determine(r, stateFormat, r.state)
}

func (r *run) Prepare() (calendar.Period, error) {
	r.addPastFigures()
	return calendar.Ending(r.days.Next(r.state.Date)), nil
}

func (r *run) Finish() error {
	if waiting := r.splits.Through(r.Last.Last())[len(r.splits.Through(r.state.NAV.Date)):]; len(waiting) > 0 { // for a NAV
		r.Result.Horizon = min(r.Result.Horizon, waiting[0].Date)
	}
	r.addNotes()
	r.Result.Report, r.Result.CheckData.LevelsFollow = r.report, true
	return nil
}

func (r *run) Start() (calendar.Period, error) {
	in, have := r.In, r.series
	for _, name := range []string{r.NAV, r.Rate} {
		if len(have.Get(name)) == 0 {
			return calendar.Period{}, fmt.Errorf("the series %s is missing: the data have %s", name, market.ListSome(have.Names()))
		}
	}
	if r.Dividend != "" && len(r.dividends) == 0 {
		r.Note("the series %s has no values, so no dividend is counted", r.Dividend)
	}
	first, last := r.navs.Through(r.start).Last(), r.days.PreviousOrSame(r.navs.Last().Date)
	switch {
	case first.Date == 0:
		earliest := r.days.NextOrSame(r.navs[0].Date)
		for range r.Window + r.Lag {
			earliest = r.days.Next(earliest)
		}
		return calendar.Period{}, fmt.Errorf("too little history before the base: %s starts on %s and is needed from %s; the earliest base that it allows is %s",
			r.NAV, r.navs[0].Date, r.start, earliest)
	case last < r.base:
		return calendar.Period{}, fmt.Errorf("%s ends on %s, before the base on %s", r.NAV, r.navs.Last().Date, r.base)
	case r.rates[0].Date > r.base:
		return calendar.Period{}, fmt.Errorf("%s starts on %s and is needed from the base on %s", r.Rate, r.rates[0].Date, r.base)
	}
	if !in.Period.IsZero() {
		last = min(last, in.Period.Last())
	}
	*r.state = state{Format: stateFormat, Date: r.start, Level: r.BaseLevel, NAV: first}
	r.state.Dividends, r.state.Splits = map[calendar.Date]float64{}, map[calendar.Date]float64{}
	return calendar.Ending(last), r.checkNAV(first)
}

// Step moves the state on to the calculation date t.
func (r *run) Step(p calendar.Period) error {
	st, t := r.state, p.Last()
	r.Result.Horizon = st.Date + 1 // The next date needs the rates that this one has not used.
	day := dayReport{Period: t, NAV: lastAvailable(r.navs, t, st.NAV)}
	err := r.checkNAV(day.NAV)
	if err != nil {
		return err
	}
	if day.Split, err = r.countSplits(t, day.NAV.Date); err != nil {
		return err
	}
	if day.NetDividend, err = r.netDividend(t); err != nil {
		return err
	}
	growth := day.growth(st.NAV.Value)
	if t > r.base {
		st.Rate = lastAvailable(r.rates, st.Date, st.Rate)
		day.Rate, day.Before = st.Rate, dayBefore{st.Date, st.NAV.Value, st.Level, st.Exposure}
		years := float64(t-st.Date) / float64(r.DayCount)
		st.Level *= 1 + st.Exposure*(growth-1-st.Rate.Value/100*years) - r.SyntheticDividend*years
	}

	var status method.Status
	if day.NAV.Date == t {
		st.Imputed = 0
	} else {
		st.Imputed++
		status = method.Imputed
	}
	r.watchGaps(day)
	r.addCheckData(day)
	st.Date, st.NAV = t, day.NAV
	st.Returns = append(st.Returns[max(len(st.Returns)+1-r.Window-r.Lag, 0):], math.Log(growth))
	if t >= r.base {
		// A volatility of zero gives an infinite ratio, and so the maximum exposure.
		st.Exposure = min(r.TargetVolatility/r.volatility(st.Returns[:r.Window]), r.MaxExposure)
		day.Exposure, day.Volatility = st.Exposure, r.volatility(st.Returns[r.Lag:])
		r.Result.Statistics = append(r.Result.Statistics,
			method.Statistic{Series: r.id, Period: p, Name: method.Exposure, Value: day.Exposure},
			method.Statistic{Series: r.id, Period: p, Name: method.Volatility, Value: day.Volatility})
		r.report.Days = append(r.report.Days, day)
		r.Add(r.id, p, st.Level, status)
	}
	return nil
}

// lastAvailable returns the latest value dated t or before, of a series and of the one last used.
func lastAvailable(s market.Series, t calendar.Date, used market.Point) market.Point {
	if p := s.Through(t).Last(); p.Date >= used.Date {
		return p
	}
	return used
}

func (r *run) checkNAV(p market.Point) error {
	if p.Value <= 0 {
		return fmt.Errorf("the value of %s for %s is not above zero: send the right one", r.NAV, p.Date)
	}
	return nil
}

func (r *run) volatility(returns []float64) float64 {
	return math.Sqrt(max(stat.Variance(returns, nil), 0) * float64(r.TradingDays))
}
