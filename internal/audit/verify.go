// Package audit answers for what an index has published: whether it still follows from the record, how
// one value came about, and what went wrong when. It writes nothing.
package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Verdict is the outcome of verifying one index, or with no index what they all share.
type Verdict struct {
	Index    string `json:"index,omitempty"`
	Releases int    `json:"releases"` // that were found in order
	Values   int    `json:"values"`
	// Problem is the first thing that does not follow from the record.
	Problem string `json:"problem,omitempty"`
	// OtherVersion lists the files that are as another version of the program wrote them, and not as this one would.
	OtherVersion []string `json:"other_version,omitempty"`
	// Notes say what could not be checked to the last digit, and why.
	Notes []string `json:"notes,omitempty"`
}

// verifier checks one index, and remembers the submissions that it has checked for any.
type verifier struct {
	*pipeline.Pipeline
	archive *determination.Store
	logs    map[string][]ledger.Submission
	aside   []string
	notices []ledger.Notice
	given   map[string]int // notices, by index
	catalog feed.Catalog
	verdict Verdict
	values  comparison
}

// Verify computes every release of some indices again from the archive, and compares ledger and feed
// with it. With no ids it takes all that have a journal, and also the files that no release has used yet.
func Verify(ctx context.Context, p *pipeline.Pipeline, ids ...string) (verdicts []Verdict) {
	v := &verifier{Pipeline: p, logs: map[string][]ledger.Submission{}}
	all := len(ids) == 0
	shared := v.readShared(ctx)
	if all {
		var err error
		ids, err = v.allIndices(ctx)
		shared = errors.Join(shared, err)
	}
	for _, id := range ids {
		v.archive, v.verdict, v.values = determination.In(p.Archive), Verdict{Index: id}, comparison{}
		err := v.index(ctx, id)
		if err != nil {
			v.verdict.Problem = err.Error()
		}
		if v.verdict.Notes = append(v.verdict.Notes, v.values.notes()...); !all || err != nil || v.verdict.Releases > 0 {
			verdicts = append(verdicts, v.verdict)
		}
	}
	if v.verdict = (Verdict{}); shared == nil && len(v.catalog.Indices) > 0 {
		shared = v.sharedFiles(ctx)
	}
	if shared == nil && all && !slices.ContainsFunc(verdicts, func(v Verdict) bool { return v.Problem != "" }) { // They follow from the indices' files.
		shared = v.sharedSupplements(ctx)
	}
	if shared == nil && all {
		shared = v.uploads(ctx)
	}
	if shared != nil {
		v.verdict.Problem = shared.Error()
	}
	if shared != nil || len(v.verdict.OtherVersion) > 0 {
		verdicts = append(verdicts, v.verdict)
	}
	return verdicts
}

// allIndices returns those that the ledger, the feed or the catalog knows of.
func (v *verifier) allIndices(ctx context.Context) ([]string, error) {
	ids, err := v.Ledger.Indices(ctx)
	for _, x := range v.Catalog.Indices() {
		ids = append(ids, x.ID)
	}
	for _, entry := range v.catalog.Indices {
		ids = append(ids, entry.ID)
	}
	return slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(ids, maps.Keys(v.given))))), err
}

func (v *verifier) index(ctx context.Context, id string) error {
	entries, err := v.Ledger.Entries(ctx, id)
	if err != nil {
		return err
	}
	var journal ledger.Journal
	var previous determination.Outcome
	resumed := map[string]determination.Outcome{} // those that a recovery goes back to, by determination
	for _, e := range entries {
		if e.Kind == ledger.Recovered {
			resumed[e.Determination] = determination.Outcome{}
		}
	}
	notices, closed := 0, ledger.Entry{}
	for n, e := range entries {
		switch notices += e.Notices; e.Kind {
		case ledger.Decided:
			_, err = v.archive.Decisions(ctx, e.Basis.Decisions)
		case ledger.Announced:
			_, err = v.archive.Index(ctx, e.DefinitionFile)
		case ledger.Sealed:
			if !e.Basis.Slot.Cutoff.Equal(closed.Basis.Slot.Cutoff) { // Its inputs stay, however often it is sealed again.
				closed = e
			}
			if len(resumed) > 0 && slices.ContainsFunc(entries[n:], func(later ledger.Entry) bool { return later.Kind == ledger.Recovered && later.At.Before(e.At) }) {
				closed.At = time.Time{} // The clock was ahead, so its time says nothing of what was in the log.
			}
		case ledger.Recovered:
			previous, err = resumed[e.Determination], v.recovery(ctx, e, journal.Committed.Head)
		case ledger.Committed:
			if previous, err = v.commit(ctx, e, &journal, closed, previous); err != nil {
				err = fmt.Errorf("release %d: %w", e.Head.Release, err)
			}
			if _, wanted := resumed[e.Determination]; wanted {
				resumed[e.Determination] = previous
			}
		}
		if err != nil {
			return err
		}
		journal.Replay(e)
		if v.Progress != nil {
			v.Progress("verifying "+id, float64(n+1)/float64(len(entries)))
		}
	}
	if found := v.given[id]; found != notices {
		return fmt.Errorf("the journal gave %d notices, and the ledger has %d", notices, found)
	}
	beyond := feed.ReleasePath(id, journal.Committed.Head.Release+1, feed.ManifestFile)
	if object, err := blob.GetIfAny(ctx, v.Feed, beyond); err != nil || object.Tag != "" {
		return errors.Join(err, fmt.Errorf("the feed has %s, which the ledger knows nothing of", beyond))
	}
	if !journal.Live() {
		return nil
	}
	x, undefined := v.Catalog.Get(id)
	if undefined != nil {
		if x, err = v.archive.Index(ctx, journal.DefinitionFile); err != nil {
			return err
		}
	}
	if err := v.mutableFiles(ctx, x, journal.Committed.Head); err != nil {
		return err
	}
	return v.indexSupplements(ctx, x)
}
