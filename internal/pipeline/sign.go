package pipeline

import (
	"context"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// shortHash is how many characters of a determination's hash are enough to name it.
const shortHash = 12

// Sign records that a person has signed an index's sealed determination, which they name by its hash or the
// start of that. It returns the journal's entry, which a new seal voids. A refusal is a [Refusal].
func (p *Pipeline) Sign(ctx context.Context, x *definition.Index, hash string, by governance.Person) (signature ledger.Entry, err error) {
	err = contend(ctx, func() error {
		d, err := p.open(ctx, x, p.Now())
		if err == nil {
			err = d.checkClock()
		}
		if err != nil {
			return err
		}
		sealed := d.journal.Staged.Determination
		switch {
		case blank(by.Name):
			return Refusal("a signature must say whose it is")
		case !d.index.Governance.SignOff:
			return refuse("%s needs no signature: its definition lacks governance: {sign_off: true}", x.ID)
		case len(hash) < shortHash:
			return refuse("name the determination by at least %d characters of the hash that 'lintel preview' shows", shortHash)
		case !d.sealed() || d.journal.Sealed.Basis.Review:
			return Refusal("no release is sealed: one can be signed once its cut-off has passed and the pipeline has run")
		case !strings.HasPrefix(sealed, strings.ToLower(hash)):
			return refuse("%s is not the determination that is sealed now: look at that one with 'lintel preview %s'", hash, x.ID)
		case d.journal.Signed.Determination != sealed:
			err = d.append(ctx, ledger.Entry{Kind: ledger.Signed, At: d.now, Determination: sealed, By: by})
		}
		signature = d.journal.Signed
		return err
	})
	return signature, err
}

// readSeal reads the sealed determination, of which there must be one.
func (d *desk) readSeal(ctx context.Context) (determination.Sealed, error) {
	hash := d.journal.Staged.Determination
	record, err := d.archive.Record(ctx, hash)
	return determination.Sealed{Hash: hash, Record: record, InForce: d.rulings, Policy: d.index.Governance, Signature: d.journal.Signed, Announced: d.journal.Announced}, err
}

// awaitsSignature reports whether a release is sealed, and needs a signature that it lacks.
func (d *desk) awaitsSignature() bool {
	seal := determination.Sealed{Hash: d.journal.Staged.Determination, Policy: d.index.Governance, Signature: d.journal.Signed}
	seal.Basis = d.journal.Sealed.Basis
	return d.sealed() && seal.Obstacle(d.now) == determination.Unsigned
}
