package ingest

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
	"lintel/internal/release"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// index adds this package's trial determinations to an open index.
type index struct{ *release.Index }

func open(ctx context.Context, env *release.Env, x *definition.Index, now time.Time) (index, error) {
	opened, err := env.Open(ctx, x, now)
	return index{opened}, err
}

// A receipt tells its contributor what the checks would find if nothing more came. The checks run on trial
// determinations, which are not stored. That must never keep a file from being recorded, so the work is bounded.
const (
	mostTrialBytes   = 128 << 20 // of an index's rows: about ten million sales
	mostTrialPeriods = 30
	mostTrialTime    = 3 * time.Minute // after which no further index is begun
	mostFindings     = 20              // on one receipt
)

// ReceiptFinding is a finding, as its contributor sees it.
type ReceiptFinding struct {
	Index  string          `json:"index"`
	Period calendar.Period `json:"period"`
	Check  string          `json:"check"`
	Text   string          `json:"text"`
}

// addFindings adds to the receipt of an accepted file the findings that would own its indices.
func (p Step) addFindings(ctx context.Context, in *inspection, s ledger.Submission, rows *tabular.Scratch) {
	archive, began := determination.In(p.Archive), time.Now()
	for _, x := range in.indices {
		at := slices.IndexFunc(in.Indices, func(f IndexUse) bool { return f.Index == x.ID })
		if x.Method.Reads() != s.Kind || at < 0 || x.Checks.AllOff() {
			continue
		}
		var findings []ReceiptFinding
		err := errTooLarge
		if s.Bytes <= mostTrialBytes && time.Since(began) < mostTrialTime {
			err = archive.Preload(s.Rows, io.NewSectionReader(rows, 0, rows.Size()))
		}
		if err == nil {
			findings, err = p.findingsOf(ctx, x, archive, s, in.Indices[at].Delivers)
		}
		if err != nil { // Its cause is the administrator's business, and the next run meets it.
			in.Warnings = append(in.Warnings, fmt.Sprintf("the checks of %s were not run for this receipt, and will be before its release", x.ID))
		}
		in.Findings = append(in.Findings, findings[:min(len(findings), mostFindings-len(in.Findings))]...)
	}
}

var errTooLarge = errors.New("there is too much to check")

// findingsOf determines the periods that a file bears on, one after another, from all that has been received.
func (p Step) findingsOf(ctx context.Context, x *definition.Index, rows *determination.Store, s ledger.Submission, delivers calendar.Period) (findings []ReceiptFinding, err error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil || ix.Discontinued() != "" || !ix.Journal.Live() && ix.Rules.Hold || !slices.Contains(ix.Rules.Contributors, s.Contributor) {
		return nil, err
	}
	periods := ix.periodsOf(s, delivers)
	if len(periods) == 0 { // So each file of a long history costs no reading of the others.
		return nil, nil
	}
	ix.Store.ShareCache(rows.Archive)
	if err := ix.ReadInputs(ctx); err != nil {
		return nil, err
	}
	given := ix.InputsBy(calendar.Latest(ix.At, s.Received))
	given.Submissions = append(given.Submissions, s.AsInput())
	slices.SortStableFunc(given.Submissions, func(a, b ledger.Submission) int { return a.Received.Compare(b.Received) })
	var size int64
	for _, other := range given.Submissions {
		size += other.Bytes
	}
	if size > mostTrialBytes {
		return nil, errTooLarge
	}
	if given.Components, err = ix.LatestComponents(ctx); err != nil {
		return nil, err
	}
	for _, period := range periods {
		job := ix.Job(ledger.Basis{Period: period, Slot: ix.InForce.Slot(ix.Rules.Schedule, period)}, given)
		if ix.Journal.Live() && s.Last <= ix.Rules.Schedule.Previous(period).Last() && s.Kind == market.KindSales {
			// It only has earlier sales, so the period's own may be still to come.
			if awaits, err := ix.Store.Awaits(ctx, job); awaits != "" || err != nil {
				return findings, err
			}
		}
		ix.Previous, err = ix.Store.Determine(ctx, job)
		if _, own := errors.AsType[determination.Fault](err); own {
			return findings, nil
		} else if err != nil {
			return findings, err
		}
		if given.Adopted = nil; ix.IsSealed() && ix.Journal.Sealed.Basis.Period == period { // The file is too late for it.
			continue
		}
		findings = append(findings, ix.findingsFor(s.Contributor, determination.OpenFindings(ix.Previous.Checks, ix.InForce))...)
	}
	return findings, nil
}

// periodsOf lists the next period, and the later ones that a file delivers. An observation may also count in
// the period after its own, as a rate does.
func (ix index) periodsOf(s ledger.Submission, delivers calendar.Period) (periods []calendar.Period) {
	schedule := ix.Rules.Schedule
	if !ix.Journal.Live() {
		first := ix.FirstPeriod(ix.At)
		if ix.Journal.Staged.Basis.Period.Before(first) && ix.Journal.Staged.Kind == ledger.Staged {
			first = ix.Journal.Staged.Basis.Period
		}
		if s.Last <= schedule.Previous(first).Last() {
			return nil
		}
		return []calendar.Period{first}
	}
	if s.Kind == market.KindObservations {
		delivers = calendar.Next(schedule, schedule.Containing(s.Last))
	}
	for p := ix.NextPeriod(); len(periods) == 0 || !delivers.Before(p) && len(periods) < mostTrialPeriods; p = ix.InForce.Next(schedule, p) {
		periods = append(periods, p)
	}
	return periods
}

// findingsFor returns the findings that are about a contributor's own data. Of one on the level it says only
// that there is one, and only if nothing else tells the contributor to look.
func (ix index) findingsFor(contributor string, open []check.Reading) (findings []ReceiptFinding) {
	var onLevel []ReceiptFinding
	for _, finding := range open {
		switch own := (ReceiptFinding{Index: ix.Rules.ID, Period: finding.Period, Check: finding.Check}); {
		case finding.Contributor != contributor && (finding.Contributor != "" || len(ix.Rules.Contributors) > 1):
		case finding.OnLevel():
			own.Text = "the data have an unusual effect on the index"
			onLevel = []ReceiptFinding{own}
		default:
			finding.Contributor = ""
			own.Text = finding.String()
			findings = append(findings, own)
		}
	}
	if len(findings) == 0 {
		return onLevel
	}
	return findings
}
