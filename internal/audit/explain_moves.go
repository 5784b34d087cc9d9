package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"lintel/internal/market"
	"lintel/internal/method"
	"lintel/internal/release/determination"
	"lintel/internal/stats"
	"lintel/internal/store/ledger"
)

// Move is one step from a value's last vintage to the latest one.
type Move struct {
	Cause  string `json:"cause"`
	Upload string `json:"upload,omitempty"`
	From   string `json:"from"`
	To     string `json:"to"`
}

// moves finds what restated a value, by making its determination again with the new files added one at
// a time, in order of receipt. A composite's are the moves of its components.
func (in *inquiry) moves(ctx context.Context, e Explanation) (moves []Move, err error) {
	was, err := in.components(ctx, in.before)
	if err != nil {
		return nil, err
	}
	for _, now := range e.Components {
		for _, old := range was {
			if old.Series == now.Series && old.Value != now.Value {
				moves = append(moves, Move{Cause: "the component " + now.Series, From: string(old.Value), To: string(now.Value)})
			}
		}
	}
	added := slices.DeleteFunc(slices.Clone(e.Files), func(f File) bool { return !f.New || f.Withdrawn })
	earlier := string(e.Earlier[len(e.Earlier)-1].Value)
	level := earlier
	for n := 0; n <= len(added); n++ {
		job := in.job
		later := func(s ledger.Submission) bool {
			return slices.ContainsFunc(added[n:], func(f File) bool { return f.Upload == s.Upload })
		}
		if job.Basis.Correction != 0 {
			job.Inputs.Amendments = slices.DeleteFunc(slices.Clone(job.Inputs.Amendments), later)
		} else {
			job.Inputs.Submissions = slices.DeleteFunc(slices.Clone(job.Inputs.Submissions), later)
		}
		out, err := in.archive.Determine(ctx, job)
		if _, own := errors.AsType[determination.Fault](err); own && !errors.Is(err, determination.ErrNoChange) {
			continue // It cannot be computed without the next file, which is then given the whole move.
		} else if err != nil && !own {
			return nil, err
		}
		move := Move{Cause: "decisions, components or the new period, before any new file", From: level, To: earlier}
		if n > 0 {
			move.Cause, move.Upload = added[n-1].Contributor+"/"+added[n-1].Name, added[n-1].Upload
		}
		for _, v := range out.Values {
			if v.Series == in.Series && v.Period == in.Period {
				move.To = stats.Round(v.Level, job.Index.Method.Decimals())
			}
		}
		if level = move.To; move.From != move.To {
			moves = append(moves, move)
		}
		if in.Progress != nil {
			in.Progress("tracing the revision", float64(n+1)/float64(len(added)+1))
		}
	}
	return moves, nil
}

// follow makes the determination again, and returns what it did with a sale.
func (in *inquiry) follow(ctx context.Context) ([]method.SaleUse, error) {
	if in.job.Index.Method.Reads() != market.KindSales {
		return nil, fmt.Errorf("%s is not made from sales", in.job.Index.ID)
	}
	named, job := market.SaleNames(in.Sale), in.job
	job.Traced, job.Trace = in.Period, &method.Trace{Follows: func(s *market.Sales, i int) bool {
		_, ok := named(s, i)
		return ok
	}}
	if _, err := in.archive.Determine(ctx, job); err != nil || len(job.Trace.Uses) > 0 {
		return job.Trace.Uses, err
	}
	// The method never saw it, so the files must say why.
	how := "no accepted row has it; a contributor's receipts list the rows that were excluded"
	inForce := job.Decisions.InForce()
	for _, contributor := range job.Index.Contributors {
		log, err := in.Ledger.Submissions(ctx, contributor, 0)
		if err != nil {
			return nil, err
		}
		deliveries, err := in.archive.Deliveries(ctx, log...)
		if err != nil {
			return nil, err
		}
		seen := false
		for n, s := range log {
			sales, file := &deliveries[n].Sales, fmt.Sprintf("the upload %.8s of %s", s.Upload, contributor)
			for i := range sales.Len() {
				switch given := job.Inputs.Includes(s); {
				case !job.Trace.Follows(sales, i) || seen && !given:
					continue
				case !given:
					how = file + " has it, and came too late for this release"
				case inForce.Withdraws(s.Upload):
					how = file + " has it, and is withdrawn"
				case sales.Delete.At(i):
					how = file + " deleted it"
				default:
					how = fmt.Sprintf("%s has it, dated %s; it was replaced, or is of a period that this release did not compute from that contributor", file, sales.Date.At(i))
				}
				seen = true
			}
		}
	}
	return []method.SaleUse{{How: how}}, nil
}
