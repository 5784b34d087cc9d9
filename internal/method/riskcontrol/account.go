package riskcontrol

import (
	"encoding/json"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

func (x *index) Rules() (s method.Steps) {
	s.Add("The fund's return", "Each business day's return is that of the net asset value %s.", x.NAV)
	if x.Dividend != "" {
		s.Line("The dividends in %s count from their ex-date, less a withholding tax of %s.", x.Dividend, method.Percent(x.WithholdingTax))
	}
	if x.Split != "" {
		s.Line("A split in %s multiplies the holding by its ratio, from the first net asset value on or after its date.", x.Split)
	}
	s.Add("Volatility", "It is the sample deviation of the last %d logarithmic returns, scaled to a year of %d days.", x.Window, x.TradingDays)
	s.Add("Exposure", "The index holds the target of %s over the volatility of %d business days before, and at most %s.",
		method.Percent(x.TargetVolatility), x.Lag, method.Percent(x.MaxExposure))
	s.Add("Level", "It starts at %g, and earns the previous day's exposure times the fund's return less the funding rate %s.", x.BaseLevel, x.Rate)
	s.Line("A synthetic dividend of %s a year is taken off. Both charges run by calendar days, over %d.", method.Percent(x.SyntheticDividend), x.DayCount)
	s.Add("Missing data", "A missing value or rate is the last available one, and a level without its own net asset value is marked imputed.")
	s.Line("After %d such days in a row the index waits. No level is revised.", x.MaxImputed)
	return s
}

func (x *index) Explain(figures json.RawMessage, p calendar.Period) (s method.Steps, err error) {
	var r report
	if err := json.Unmarshal(figures, &r); err != nil {
		return nil, err
	}
	for _, d := range r.Days {
		if d.Period != p.Last() {
			continue
		}
		s.Add("The fund's return", "%s is %g, dated %s. The net dividend is %g.", x.NAV, d.NAV.Value, d.NAV.Date, d.NetDividend)
		if d.Split != 0 {
			s.Line("Each unit was split into %g.", d.Split)
		}
		if b := d.Before; b.Date != 0 {
			s.Line("On %s it was %g, so the return is %s.", b.Date, b.NAV, method.Percent(d.growth(b.NAV)-1))
			s.Add("Funding", "%s is %g%%, dated %s, for %d of %d days.", x.Rate, d.Rate.Value, d.Rate.Date, d.Period-b.Date, x.DayCount)
			s.Add("Level", "The level before was %.6f and its exposure %s. The synthetic dividend is %s a year.",
				b.Level, method.Percent(b.Exposure), method.Percent(x.SyntheticDividend))
		}
		s.Add("For the next day", "The volatility is %s, and the exposure %s.", method.Percent(d.Volatility), method.Percent(d.Exposure))
	}
	return s, nil
}
