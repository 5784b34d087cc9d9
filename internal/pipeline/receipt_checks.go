package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// A receipt tells its contributor what the checks would find if nothing more came. They are run on trial
// determinations, which are not kept. Nothing here may keep a file from being recorded, so the work is bounded.
const (
	mostTrialBytes   = 128 << 20 // of an index's rows: about ten million sales
	mostTrialPeriods = 30
	mostTrialTime    = 3 * time.Minute // after which no further index is begun
	mostStops        = 20              // on one receipt
)

// ReceiptFinding is a finding, as its contributor sees it.
type ReceiptFinding struct {
	Index  string          `json:"index"`
	Period calendar.Period `json:"period"`
	Check  string          `json:"check"`
	Text   string          `json:"text"`
}

// addStops adds to the receipt of an accepted file the findings that would stop its indices.
func (p *Pipeline) addStops(ctx context.Context, in *inspection, s ledger.Submission, rows *tabular.Scratch) {
	archive, began := determination.In(p.Archive), time.Now()
	for _, x := range in.indices {
		at := slices.IndexFunc(in.Indices, func(f IndexUse) bool { return f.Index == x.ID })
		if x.Method.Reads() != s.Kind || at < 0 || x.Checks.AllOff() {
			continue
		}
		var stops []ReceiptFinding
		err := errTooLarge
		if s.Bytes <= mostTrialBytes && time.Since(began) < mostTrialTime {
			err = archive.Preload(s.Rows, io.NewSectionReader(rows, 0, rows.Size()))
		}
		if err == nil {
			stops, err = p.stopsOf(ctx, x, archive, s, in.Indices[at].Delivers)
		}
		if err != nil { // Its cause is the administrator's business, and the next run meets it.
			in.Warnings = append(in.Warnings, fmt.Sprintf("the checks of %s were not run for this receipt, and will be before its release", x.ID))
		}
		in.Findings = append(in.Findings, stops[:min(len(stops), mostStops-len(in.Findings))]...)
	}
}

var errTooLarge = errors.New("there is too much to check")

// stopsOf determines the periods that a file bears on, one after another, from all that has been received.
func (p *Pipeline) stopsOf(ctx context.Context, x *definition.Index, rows *determination.Archive, s ledger.Submission, delivers calendar.Period) (stops []ReceiptFinding, err error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil || d.stopped() != "" || !d.journal.Live() && d.index.Hold || !slices.Contains(d.index.Contributors, s.Contributor) {
		return nil, err
	}
	d.archive.ShareCache(rows)
	if err := d.fetch(ctx); err != nil {
		return nil, err
	}
	given := d.inputsBy(latest(d.now, s.Received))
	given.Submissions = append(given.Submissions, s.AsInput())
	slices.SortStableFunc(given.Submissions, func(a, b ledger.Submission) int { return a.Received.Compare(b.Received) })
	var size int64
	for _, other := range given.Submissions {
		size += other.Bytes
	}
	if size > mostTrialBytes {
		return nil, errTooLarge
	}
	if given.Components, err = d.latestComponents(ctx); err != nil {
		return nil, err
	}
	for _, period := range d.periodsOf(s, delivers) {
		job := d.job(ledger.Basis{Period: period, Slot: d.rulings.Slot(d.index.Schedule, period)}, given)
		if job.Progress = nil; d.journal.Live() && s.Last <= d.index.Schedule.Previous(period).Last() && s.Kind == market.KindSales {
			// It only has earlier sales, so the period's own may be still to come.
			if awaits, err := d.archive.Awaits(ctx, job); awaits != "" || err != nil {
				return stops, err
			}
		}
		d.previous, err = d.archive.Determine(ctx, job)
		if _, own := errors.AsType[determination.Fault](err); own {
			return stops, nil
		} else if err != nil {
			return stops, err
		}
		if given.Adopted = nil; d.sealed() && d.journal.Sealed.Basis.Period == period { // The file is too late for it.
			continue
		}
		stops = append(stops, d.stopsFor(s.Contributor, determination.OpenFindings(d.previous.Checks, d.rulings))...)
	}
	return stops, nil
}

// periodsOf lists the next period, and the later ones that a file delivers. An observation may also count in
// the period after its own, as a rate does.
func (d *desk) periodsOf(s ledger.Submission, delivers calendar.Period) (periods []calendar.Period) {
	schedule := d.index.Schedule
	if !d.journal.Live() {
		first := d.firstPeriod(d.now)
		if d.journal.Staged.Basis.Period.Before(first) && d.journal.Staged.Kind == ledger.Staged {
			first = d.journal.Staged.Basis.Period
		}
		if s.Last <= schedule.Previous(first).Last() {
			return nil
		}
		return []calendar.Period{first}
	}
	if s.Kind == market.KindObservations {
		delivers = calendar.Next(schedule, schedule.Containing(s.Last))
	}
	for p := d.next(); len(periods) == 0 || !delivers.Before(p) && len(periods) < mostTrialPeriods; p = d.rulings.Next(schedule, p) {
		periods = append(periods, p)
	}
	return periods
}

// stopsFor returns the findings that are about a contributor's own data. Of one on the level it says only
// that there is one, and only if nothing else tells the contributor to look.
func (d *desk) stopsFor(contributor string, open []check.Reading) (stops []ReceiptFinding) {
	var onLevel []ReceiptFinding
	for _, finding := range open {
		switch stop := (ReceiptFinding{Index: d.index.ID, Period: finding.Period, Check: finding.Check}); {
		case finding.Contributor != contributor && (finding.Contributor != "" || len(d.index.Contributors) > 1):
		case finding.OnLevel():
			stop.Text = "the data have an unusual effect on the index"
			onLevel = []ReceiptFinding{stop}
		default:
			finding.Contributor = ""
			stop.Text = finding.String()
			stops = append(stops, stop)
		}
	}
	if len(stops) == 0 {
		return onLevel
	}
	return stops
}
