package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/definition"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// commit verifies one determination, given the journal before it and the seal that closed its inputs. It goes
// on from the outcome that it computed itself, so that the archived states vouch for nothing.
func (v *verifier) commit(ctx context.Context, e ledger.Entry, journal *ledger.Journal, closed ledger.Entry, previous determination.Outcome) (out determination.Outcome, err error) {
	before := journal.Committed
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
	archived, err := v.archive.Carried(ctx, record)
	if err == nil {
		archived.Values, err = v.archive.Levels(ctx, record)
	}
	if err != nil {
		return out, err
	}
	job, err := v.archive.JobAfter(ctx, e.Basis, previous)
	if err == nil {
		err = v.inputs(ctx, job, closed)
	}
	if err == nil {
		seal := determination.Sealed{
			Hash: e.Determination, Record: record, InForce: job.Decisions.InForce(), Policy: job.Index.Governance, Signature: journal.Signed, Announced: journal.Announced,
		}
		// Format 1 let a release out before a late slot that it had announced.
		if record.Format == 1 {
			seal.Announced = ledger.Basis{}
		}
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
	v.archive.Retain(job.Inputs.Submissions)
	job.Rereadings = record.Rereadings
	if out, err = v.archive.Determine(ctx, job); err == nil {
		err = v.values.compare(archived.Values, out.Values, job.Index.Method.Decimals(), e.Basis.Platform, method.NoLevels(job.Index.Method))
	}
	if err == nil {
		v.verdict.Releases, v.verdict.Values = e.Head.Release, v.verdict.Values+len(archived.Values)
	}
	return out, err
}

// release checks a release's manifest against the ledger, and its files in the archive and the feed.
func (v *verifier) release(ctx context.Context, e, before ledger.Entry, record determination.Record, archived determination.Outcome, x *definition.Index) error {
	m, err := v.manifest(ctx, e.Head.Manifest)
	switch {
	case err != nil:
		return err
	case m.Release != before.Head.Release+1 || m.Release != e.Head.Release || m.Previous != before.Head.Manifest || m.Determination != e.Determination ||
		!maps.Equal(m.Files, record.Files) || !m.ReleasedAt.Equal(e.At) || !m.Embargo.Equal(e.Basis.Slot.Release):
		return errors.New("its manifest does not agree with the ledger")
	case blob.Hash(feed.Values(archived.Values, x.Method.Decimals())) != m.Files[feed.ValuesFile]:
		return errors.New("its published values are not the determination's")
	}
	return v.releaseFiles(ctx, m, e.Head.Manifest)
}

func (v *verifier) manifest(ctx context.Context, hash string) (feed.Manifest, error) {
	file, err := v.archive.Records.Load(ctx, hash)
	if err != nil {
		return feed.Manifest{}, err
	}
	return feed.ParseManifest(file)
}

func (v *verifier) releaseFiles(ctx context.Context, m feed.Manifest, hash string) error {
	files := map[string]string{feed.ManifestFile: hash}
	maps.Copy(files, m.Files)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		data, err := v.archive.Records.Load(ctx, files[name])
		if err == nil {
			err = v.same(ctx, feed.ReleasePath(m.Index, m.Release, name), data)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// recovery checks that the releases which it took from the feed go on from the head before, and are intact.
func (v *verifier) recovery(ctx context.Context, e ledger.Entry, before ledger.Head) error {
	release, hash := e.Head.Release, e.Head.Manifest
	for ; release > before.Release; release-- {
		m, err := v.manifest(ctx, hash)
		if err == nil && m.Release != release {
			err = errors.New("its manifest is out of place")
		}
		if err == nil {
			err = v.releaseFiles(ctx, m, hash)
		}
		if err != nil {
			return fmt.Errorf("release %d: %w", release, err)
		}
		hash = m.Previous
	}
	if release != before.Release || hash != before.Manifest {
		return fmt.Errorf("the recovery of %s does not go on from release %d", e.At.Format(time.RFC3339), before.Release)
	}
	if v.verdict.Releases = e.Head.Release; e.Head.Release > before.Release {
		v.verdict.Notes = append(v.verdict.Notes, fmt.Sprintf("releases %d to %d were recovered from the feed: they are intact, and their inputs are not on record",
			before.Release+1, e.Head.Release))
	}
	return nil
}
