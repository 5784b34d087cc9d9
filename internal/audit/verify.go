// Package audit answers for what an index has published: whether it still follows from the record, how
// one value came about, and what went wrong when. It writes nothing.
package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"lintel/internal/blob"
	"lintel/internal/build"
	"lintel/internal/catalog"
	"lintel/internal/determination"
	"lintel/internal/feed"
	"lintel/internal/ledger"
	"lintel/internal/pipeline"
)

// Verdict is the outcome of verifying one index, or with no index what they all share.
type Verdict struct {
	Index    string `json:"index,omitempty"`
	Releases int    `json:"releases"` // that were found in order
	Values   int    `json:"values"`
	// Problem is the first thing that does not follow from the record.
	Problem string `json:"problem,omitempty"`
	// OtherVersion lists what is intact, and was written by another version of the program that gave otherwise.
	OtherVersion []string `json:"other_version,omitempty"`
}

// verifier checks one index, and remembers the submissions that it has checked for any.
type verifier struct {
	*pipeline.Pipeline
	archive *determination.Archive
	logs    map[string][]ledger.Submission
	notices []ledger.Notice
	catalog feed.Catalog
	verdict Verdict
}

// Verify computes every release of some indices again from the archive, and holds ledger and feed
// against it. With no ids it takes all that have a past, and also the files that no release has used yet.
func Verify(ctx context.Context, p *pipeline.Pipeline, ids ...string) (verdicts []Verdict) {
	v := &verifier{Pipeline: p, logs: map[string][]ledger.Submission{}}
	all := len(ids) == 0
	shared := v.readShared(ctx)
	if all {
		for _, x := range p.Catalog.Indices() {
			ids = append(ids, x.ID)
		}
		for _, entry := range v.catalog.Indices { // Its definition may have been removed since.
			ids = append(ids, entry.ID)
		}
		ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	}
	current := true
	for _, id := range ids {
		v.archive, v.verdict = determination.In(p.Archive), Verdict{Index: id}
		program, err := v.index(ctx, id)
		if err != nil {
			v.verdict.Problem = err.Error()
		}
		if current = current && (program == "" || program == build.Version()); !all || err != nil || v.verdict.Releases > 0 {
			verdicts = append(verdicts, v.verdict)
		}
	}
	if v.verdict = (Verdict{}); shared == nil && len(v.catalog.Indices) > 0 {
		shared = v.sharedFiles(ctx, current)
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

// index verifies one index, and returns the version of the program that made its last determination.
func (v *verifier) index(ctx context.Context, id string) (program string, err error) {
	entries, err := v.Ledger.Entries(ctx, id)
	if err != nil {
		return "", err
	}
	var last ledger.Entry
	var previous determination.Outcome
	notices := 0
	for n, e := range entries {
		if notices += e.Notices; e.Kind == ledger.Decided {
			_, err = v.archive.Docket(ctx, e.Basis.Decisions)
		} else if e.Kind == ledger.Committed {
			if previous, err = v.commit(ctx, e, last, signature(entries[:n]), previous); err != nil {
				err = fmt.Errorf("release %d: %w", e.Head.Release, err)
			}
			last = e
		}
		if err != nil {
			return "", err
		}
		if v.Progress != nil {
			v.Progress("verifying "+id, float64(n+1)/float64(len(entries)))
		}
	}
	if found := len(slices.DeleteFunc(slices.Clone(v.notices), func(n ledger.Notice) bool { return n.Index != id })); found != notices {
		return "", fmt.Errorf("the journal gave %d notices, and the ledger has %d", notices, found)
	}
	beyond := feed.ReleasePath(id, last.Head.Release+1, feed.ManifestFile)
	if object, err := blob.Peek(ctx, v.Feed, beyond); err != nil || object.Tag != "" {
		return "", errors.Join(err, fmt.Errorf("the feed has %s, which the ledger knows nothing of", beyond))
	}
	if last.Head.Release == 0 {
		return "", nil
	}
	x, undefined := v.Catalog.Get(id)
	if undefined != nil {
		if x, err = v.archive.Index(ctx, last.Basis.Definition); err != nil {
			return "", err
		}
	}
	return last.Basis.Program, v.pointers(ctx, x, last.Basis.Program == build.Version())
}

// signature returns the one that stands at the end of a journal, or a zero entry.
func signature(entries []ledger.Entry) ledger.Entry {
	for _, e := range slices.Backward(entries) {
		if e.Kind == ledger.Signed {
			return e
		} else if e.Kind != ledger.Delayed {
			break
		}
	}
	return ledger.Entry{}
}

// commit verifies one determination. It goes on from the outcome that it computed itself, so that the
// archived states vouch for nothing.
func (v *verifier) commit(ctx context.Context, e, before, signed ledger.Entry, previous determination.Outcome) (out determination.Outcome, err error) {
	record, err := v.archive.Record(ctx, e.Determination)
	if err != nil {
		return out, err
	}
	if record.Basis != e.Basis || record.Index != v.verdict.Index || e.Basis.Previous != before.Determination {
		return out, errors.New("the ledger and the archived determination differ in what it was made from")
	}
	for _, s := range e.Snapshots {
		if !slices.ContainsFunc(before.Snapshots, func(old ledger.Snapshot) bool { return old.Hash == s.Hash }) {
			if err := v.archive.CheckSnapshot(ctx, s); err != nil {
				return out, err
			}
		}
	}
	archived, err := v.archive.Left(ctx, record)
	if err == nil {
		archived.Values, err = v.archive.Levels(ctx, record)
	}
	if err != nil {
		return out, err
	}
	job, err := v.archive.JobAfter(ctx, e.Basis, previous)
	if err == nil {
		err = v.inputs(ctx, job)
	}
	if err == nil {
		seal := determination.Sealed{Hash: e.Determination, Record: record, Rulings: job.Docket.InForce(), Policy: job.Index.Governance, Signature: signed}
		if obstacle := seal.Obstacle(e.At); obstacle != "" {
			err = fmt.Errorf("it went out though %s", obstacle)
		}
	}
	if err == nil && !e.Basis.Review {
		err = v.release(ctx, e, before, record, archived, job.Index)
	}
	if err != nil {
		return out, err
	}
	v.archive.Retain(job.Inputs)
	out, err = v.archive.Determine(ctx, job)
	if _, own := errors.AsType[determination.Fault](err); err != nil && !own {
		return out, err
	}
	decimals := job.Index.Method.Decimals()
	if err == nil {
		err = firstDifference(feed.Levels(archived.Values, decimals), feed.Levels(out.Values, decimals))
	}
	if err != nil && e.Basis.Program == build.Version() {
		return out, err
	}
	if err != nil {
		v.verdict.OtherVersion = append(v.verdict.OtherVersion, fmt.Sprintf("release %d is intact, and was computed by version %s; by %s, %v", e.Head.Release, e.Basis.Program, build.Version(), err))
		out = archived
	}
	v.verdict.Releases, v.verdict.Values = e.Head.Release, v.verdict.Values+len(archived.Values)
	return out, nil
}

func firstDifference(published, computed []feed.Level) error {
	for i := range max(len(published), len(computed)) {
		switch {
		case i == len(published):
			return fmt.Errorf("%s for %s comes out as %s, and was not published", computed[i].Series, computed[i].Period, computed[i].Value)
		case i == len(computed) || published[i].Series != computed[i].Series || published[i].Period != computed[i].Period:
			return fmt.Errorf("the values differ from %s for %s on, which was published as %s", published[i].Series, published[i].Period, published[i].Value)
		case published[i] != computed[i]:
			p, c := published[i], computed[i]
			return fmt.Errorf("%s for %s was published as %s (%s) and comes out as %s (%s)", p.Series, p.Period, p.Value, p.Status, c.Value, c.Status)
		}
	}
	return nil
}

// inputs checks that each input is what its contributor's log has, and came by the cut-off.
func (v *verifier) inputs(ctx context.Context, job determination.Job) error {
	for _, s := range slices.Concat(job.Inputs.Submissions, job.Inputs.Amendments) {
		log, err := v.log(ctx, s.Contributor)
		if err != nil {
			return err
		}
		if s.Seq > len(log) || !reflect.DeepEqual(log[s.Seq-1].Bare(), s) {
			return fmt.Errorf("submission %d of %s is not in the ledger as it was used", s.Seq, s.Contributor)
		}
		if job.Basis.Correction == 0 && s.Received.After(job.Basis.Slot.Cutoff) {
			return fmt.Errorf("submission %d of %s came after the cut-off", s.Seq, s.Contributor)
		}
	}
	return nil
}

// release checks a release's manifest against the ledger, and its files in the archive and the feed.
func (v *verifier) release(ctx context.Context, e, before ledger.Entry, record determination.Record, archived determination.Outcome, x *catalog.Index) error {
	file, err := v.archive.Records.Load(ctx, e.Head.Manifest)
	if err != nil {
		return err
	}
	m, err := feed.ParseManifest(file)
	switch {
	case err != nil:
		return err
	case m.Release != before.Head.Release+1 || m.Release != e.Head.Release || m.Previous != before.Head.Manifest || m.Determination != e.Determination ||
		!maps.Equal(m.Files, record.Files) || !m.ReleasedAt.Equal(e.At) || !m.Embargo.Equal(e.Basis.Slot.Release):
		return errors.New("its manifest does not agree with the ledger")
	case blob.Hash(feed.Values(archived.Values, x.Method.Decimals())) != m.Files[feed.ValuesFile]:
		return errors.New("its published values are not the determination's")
	}
	m.Files[feed.ManifestFile] = e.Head.Manifest
	for _, name := range slices.Sorted(maps.Keys(m.Files)) {
		data, err := v.archive.Records.Load(ctx, m.Files[name])
		if err == nil {
			err = v.same(ctx, feed.ReleasePath(m.Index, m.Release, name), data, true)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
