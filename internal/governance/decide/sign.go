package decide

import (
	"context"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// Sign records that a person has signed an index's sealed determination, which they name by its hash or the
// start of that. It returns the journal's entry, which a new seal voids. A refusal is a [Refusal].
func (p Committee) Sign(ctx context.Context, x *definition.Index, hash string, by governance.Person) (signature ledger.Entry, err error) {
	err = release.RetryOnConflict(ctx, func() error {
		ix, err := open(ctx, p.Env, x, p.Now())
		if err == nil {
			err = ix.CheckClock()
		}
		if err != nil {
			return err
		}
		sealed := ix.Journal.Staged.Determination
		switch {
		case governance.IsBlank(by.Name):
			return release.Refusal("a signature must say whose it is")
		case !ix.Rules.Governance.SignOff:
			return release.Refuse("%s needs no signature: its definition lacks governance: {sign_off: true}", x.ID)
		case len(hash) < determination.ShortHash:
			return release.Refuse("name the determination by at least %d characters of the hash that 'lintel preview' shows", determination.ShortHash)
		case !ix.IsSealed() || ix.Journal.Sealed.Basis.Review:
			return release.Refusal("no release is sealed: one can be signed once its cut-off has passed and the pipeline has run")
		case !strings.HasPrefix(sealed, strings.ToLower(hash)):
			return release.Refuse("%s is not the determination that is sealed now: look at that one with 'lintel preview %s'", hash, x.ID)
		case ix.Journal.Signed.Determination != sealed:
			err = ix.Append(ctx, ledger.Entry{Kind: ledger.Signed, At: ix.At, Determination: sealed, By: by})
		}
		signature = ix.Journal.Signed
		return err
	})
	return signature, err
}
