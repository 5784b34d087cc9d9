package check

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/parallel"
)

// minSales is the number of sales below which a cell has no figure but its volume.
const minSales = 5

// salesRun is the checks of one sample. A segment's reading is kept only if it is a finding, so each check
// returns early, before it works out the noise, for a segment that cannot be one.
type salesRun struct {
	*run
	*survey
	// The period that is being judged, its place in the survey, and its sales once a finding has needed them.
	period   calendar.Period
	place    int
	gathered []sale
}

func (r *run) sales(sample method.Sample) {
	from := sample.From
	if r.History != nil { // The rest is known, and cannot matter again.
		if open := cmp.Or(sample.Restates, calendar.Next(r.Schedule, r.Released)); from.Before(open) {
			from = open
		}
	}
	s := &salesRun{run: r, survey: newSurvey(sample, r.Schedule, from)}
	cells, memory := make([][]cell, len(s.periods)), make([]scratch, parallel.Workers())
	parallel.Each(len(cells), func(worker, n int) { cells[n] = s.cells(n, &memory[worker]) })

	known := map[key]bool{} // the volumes that are followed
	for k := range r.history {
		if k.figure == volume {
			known[k] = true
		}
	}
	for n, p := range s.periods {
		s.period, s.place, s.gathered = p, n, nil
		switch {
		case len(known) == 0 && cells[n][0].selected == 0: // The data start later.
		case r.History != nil && !r.Released.Before(p):
			for _, c := range s.withAbsent(cells[n], known) {
				s.restated(c)
			}
		case r.valued[p] || !r.Released.Before(p) || r.Released.IsZero():
			totals := map[string]float64{}
			for _, c := range s.withAbsent(cells[n], known) {
				if c.segment == "" {
					totals[c.contributor] = c.used
				}
				if k := c.key(volume); c.segment == "" || c.used >= minSales || known[k] {
					known[k] = true
					s.volume(c, totals[c.contributor])
				}
				if c.selected >= minSales {
					s.coverage(c)
					s.medians(c)
					s.shares(c)
				}
			}
		}
	}
	s.reusedIDs()
}

func (c cell) key(figure string) key {
	return key{figure: figure, contributor: c.contributor, segment: c.segment}
}

// withAbsent adds an empty cell for each contributor and segment that has had sales and now has none. It sorts
// each contributor's own cell before those of its segments.
func (s *salesRun) withAbsent(cells []cell, known map[key]bool) []cell {
	absent := maps.Clone(known)
	for _, c := range cells {
		delete(absent, c.key(volume))
	}
	for k := range absent {
		if k.contributor == "" || s.Serves == nil || s.Serves(k.contributor, s.period) {
			cells = append(cells, cell{contributor: k.contributor, segment: k.segment})
		}
	}
	slices.SortFunc(cells, func(a, b cell) int {
		return cmp.Or(cmp.Compare(a.contributor, b.contributor), cmp.Compare(a.segment, b.segment))
	})
	return cells
}

// remember adds a figure to the history. If it is to be judged, it returns its reading so far and its earlier values.
func (s *salesRun) remember(c cell, figure string, value, size float64) (reading Reading, earlier []point, judged bool) {
	k := c.key(figure)
	reading, earlier = readingOf(k, s.period, value), s.history.put(k, s.period, value, size)
	return reading, earlier, len(earlier) > 0 && s.judges(reading.Check, s.period)
}

// report notes a cell's reading, and for a finding the files whose sales pass a test.
func (s *salesRun) report(c cell, reading Reading, test func(sale) bool) {
	if reading.Unusual && reading.Period == s.Own {
		if s.gathered == nil {
			s.gathered, _ = s.salesOf(s.place, &scratch{})
		}
		reading.Uploads = s.uploadsOf(s.gathered, c, test)
	}
	s.note(reading)
}

func anySale(sale) bool { return true }

// least returns a threshold on its scale. It is doubled for a segment, of which there are many for chance to
// pick from, and again while the past is too short to show a figure's noise.
func least(threshold float64, c cell, earlier []point) float64 {
	if c.segment != "" {
		threshold *= 2
	}
	if len(earlier) < minHistory {
		threshold *= 2
	}
	return threshold
}

// volume judges the number of sales. A segment's goes by its share of its contributor's total, which no season
// moves much, and only a fall counts: a new building's flats all sell at once.
func (s *salesRun) volume(c cell, total float64) {
	reading, earlier, judged := s.remember(c, volume, c.used, total)
	if !judged {
		return
	}
	x, scaled := counting.to(c.used), func(p point) float64 { return counting.to(p.value) }
	if c.segment != "" {
		scaled = func(p point) float64 { return counting.to(p.value / max(p.size, 1) * total) }
		if c.used <= total && nearLatest(earlier, scaled, x, math.Log(s.Settings.threshold(Volume))) {
			return
		}
	}
	past := seriesOf(earlier, scaled)
	usual, k := nearest(past.expected(s.period.Last()), x), s.Settings.threshold(deviations)
	if c.segment != "" && c.used >= counting.from(usual) && c.used <= total {
		return
	}
	threshold, noise := math.Log(s.Settings.threshold(Volume)), k*past.noise()
	width := min(max(least(threshold, c, earlier), noise), max(math.Log(grossFactor), threshold))
	reading = reading.around(counting, usual, width)
	// Real markets slump by more than their noise suggests, and in its first year an index has not seen its
	// holidays. An even fall biases no level, and an uneven one shows in the other figures.
	slump := 3.0
	if earlier[0].end > s.period.Last().AddMonths(-12) {
		slump = 4
	}
	reading.Low = counting.from(usual - max(width, min(3*noise, math.Log(slump))))
	// The square root of a count of chance events has a deviation of a half.
	low, high := max(math.Sqrt(reading.Usual)-k/2-1, 0), math.Sqrt(reading.Usual)+k/2+1
	reading.Low, reading.High = min(reading.Low, low*low), max(reading.High, high*high)
	if c.segment != "" {
		reading.High = max(reading.High, total)
	}
	reading.Unusual = c.used < reading.Low || c.used > reading.High
	s.report(c, reading, anySale)
}

// grossFactor is the factor that no noise excuses. It is below any mistake of units.
const grossFactor = 8

// coverage judges the longest run of days without sales.
func (s *salesRun) coverage(c cell) {
	reading, earlier, judged := s.remember(c, gap, c.gap, c.selected)
	if !judged {
		return
	}
	// Sales come in batches, so a few of them leave longer gaps than their number suggests.
	k := s.Settings.threshold(deviations)
	byChance := 1 - math.Exp(-k*k/c.selected)
	if c.segment != "" && c.gap <= byChance {
		return
	}
	past := linear.of(earlier)
	expected := past.expected(s.period.Last())
	width := max(s.Settings.threshold(Coverage), byChance-nearest(expected, c.gap))
	if c.segment != "" {
		width = max(width, byChance, k*past.noise())
	}
	if reading = reading.above(expected, width); reading.Unusual {
		reading.Days = c.gapDays[:]
	}
	s.report(c, reading, anySale)
}

// above completes the reading of a share, which is unusual only if it is high.
func (r Reading) above(expected []float64, width float64) Reading {
	r = r.around(linear, min(max(nearest(expected, r.Value), 0), 1), width)
	r.Low, r.High, r.Unusual = 0, min(r.High, 1), r.Value > r.High
	return r
}

func (s *salesRun) medians(c cell) {
	for m, figure := range medianFigures {
		now := c.medians[m]
		if now.size < minSales || c.segment != "" && now.size < 2*minSales {
			continue
		}
		reading, earlier, judged := s.remember(c, figure, now.value, now.size)
		if !judged || c.segment != "" && nearLatest(earlier, func(p point) float64 { return math.Log(p.value) }, math.Log(now.value), math.Log(s.Settings.threshold(Medians))) {
			continue
		}
		past := logarithmic.of(earlier)
		usual := nearest(past.expected(s.period.Last()), math.Log(now.value))
		if c.segment != "" && math.Abs(math.Log(now.value)-usual) < math.Log(s.Settings.threshold(Medians)) {
			continue
		}
		s.report(c, reading.around(logarithmic, usual, s.medianWidth(c, now, past)).withFactor(), anySale)
	}
}

func (s *salesRun) medianWidth(c cell, now median, past series) float64 {
	const efficiency = 1.253 // a median's standard error over a mean's
	threshold, sampling := math.Log(s.Settings.threshold(Medians)), efficiency*now.spread/math.Sqrt(now.size)
	width := max(least(threshold, c, past.points), s.Settings.threshold(deviations)*max(past.noise()*past.thinner(now.size), math.Sqrt2*sampling))
	if now.size >= 4*minSales {
		width = min(width, max(math.Log(grossFactor), threshold))
	}
	return width
}

func (s *salesRun) shares(c cell) {
	s.share(c, excludedSales, c.selected-c.used, c.selected, func(one sale) bool { return one.role == method.Excluded })
	s.share(c, outliers, c.outliers, c.selected, func(one sale) bool { return one.outlier })
	s.share(c, duplicates, c.duplicates, c.selected, func(one sale) bool { return one.duplicate })
	if s.Pairs {
		s.share(c, pairsDropped, c.pairsLost, c.pairsLost+c.paired, func(one sale) bool { return one.role == method.PairLost })
		s.pairing(c)
	}
}

// segmentShare is how far a segment's share may always exceed the usual one.
const segmentShare = 0.5

func (s *salesRun) share(c cell, figure string, some, all float64, test func(sale) bool) {
	if all < minSales {
		return
	}
	if reading, earlier, judged := s.remember(c, figure, some/all, all); judged && (c.segment == "" || some/all > segmentShare) {
		s.report(c, s.judgeShare(reading, c, all, earlier), test)
	}
}

// judgeShare judges the share of some things that are amiss.
func (r *run) judgeShare(reading Reading, c cell, all float64, earlier []point) Reading {
	past, k := linear.of(earlier), r.Settings.threshold(deviations)
	expected := past.expected(reading.Period.Last())
	usual := min(max(nearest(expected, reading.Value), 0), 1)
	// A handful may always be amiss, as the flats of one block are.
	width := max(least(r.Settings.threshold(reading.Check), c, earlier), k*past.noise()*past.thinner(all), k*math.Sqrt(usual*(1-usual)/all), 2*k/all)
	if c.segment != "" {
		width = max(width, segmentShare)
	}
	return reading.above(expected, width)
}

// pairing judges the share of sales that end a pair. It falls if homes get new ids.
func (s *salesRun) pairing(c cell) {
	if c.used < minSales {
		return
	}
	reading, earlier, judged := s.remember(c, paired, c.paired/c.used, c.used)
	if !judged {
		return
	}
	k := s.Settings.threshold(deviations)
	if c.segment != "" && nearLatest(earlier, func(p point) float64 { return p.value }, reading.Value, max(least(s.Settings.threshold(Pairs), c, earlier)*reading.Value, 2*k/c.used)) {
		return
	}
	past := linear.of(earlier)
	usual := min(max(nearest(past.expected(s.period.Last()), reading.Value), 0), 1)
	if c.segment != "" && reading.Value >= usual {
		return
	}
	width := max(least(s.Settings.threshold(Pairs), c, earlier)*usual, k*past.noise(), k*math.Sqrt(usual*(1-usual)/c.used), 2*k/c.used)
	reading = reading.around(linear, usual, width)
	reading.Low, reading.High, reading.Unusual = max(reading.Low, 0), 1, reading.Value < reading.Low
	s.report(c, reading, anySale)
}

// restated compares a released period's sales with what they were. Late deeds are expected, and neither
// the loss of many sales nor a jump in their medians is.
func (s *salesRun) restated(c cell) {
	reading := func(k key, value float64) Reading {
		reading := readingOf(k, s.To, value)
		reading.Restates = s.period
		return reading
	}
	k := c.key(volume)
	if was, ok := s.history.at(k, s.period); ok && c.used < was.value {
		s.history.put(k, s.period, c.used, was.size)
		if s.judges(Volume, s.To) && was.value-c.used > 4*minSales {
			s.report(c, reading(k, c.used).around(counting, counting.to(was.value), math.Log(s.Settings.threshold(Volume))), anySale)
		}
	}
	for m, figure := range medianFigures {
		k, now := c.key(figure), c.medians[m]
		was, ok := s.history.at(k, s.period)
		if !ok || now.size < minSales {
			continue
		}
		s.history.put(k, s.period, now.value, now.size)
		if s.judges(Medians, s.To) && significant(now.value, 6) != was.value {
			now.size = min(now.size, was.size)
			width := s.medianWidth(c, now, logarithmic.of(s.history.before(k, s.period)))
			s.report(c, reading(k, now.value).around(logarithmic, math.Log(was.value), width).withFactor(), anySale)
		}
	}
}

// reusedIDs judges how many sales have taken the id of another, which is then lost. After the first release
// they all count against the new period, whatever their dates.
func (s *salesRun) reusedIDs() {
	type subject struct {
		period      calendar.Period
		contributor string
	}
	var subjects []subject
	rows := map[subject][]int{}
	for _, row := range s.Reused {
		of := subject{s.To, cmp.Or(s.Deliveries[s.Origin(row)].Contributor, unnamed)}
		if s.Released.IsZero() {
			of.period = s.Schedule.Containing(s.Date.At(row))
		}
		if s.Role(row) == method.NotSelected {
			continue
		}
		if rows[of] = append(rows[of], row); len(rows[of]) == 1 {
			subjects = append(subjects, of)
		}
	}
	if len(subjects) == 0 {
		subjects = []subject{{period: s.To}}
	}
	for _, of := range subjects {
		if !s.judges(ReusedIDs, of.period) {
			continue
		}
		sold, _ := s.history.at(key{figure: volume, contributor: of.contributor}, of.period)
		reading := readingOf(key{figure: reusedIDs, contributor: of.contributor}, of.period, float64(len(rows[of])))
		reading.High = math.Floor(max(s.Settings.threshold(ReusedIDs)*sold.value, minSales))
		if reading.Unusual = reading.Value > reading.High; reading.Unusual {
			for _, row := range slices.Backward(rows[of]) {
				reading.Uploads = append(reading.Uploads, s.Deliveries[s.Origin(row)].Upload)
			}
			reading.Uploads = slices.Compact(reading.Uploads)
		}
		s.note(reading)
	}
}
