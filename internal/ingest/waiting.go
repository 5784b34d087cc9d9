package ingest

import (
	"context"
	"fmt"
	"slices"

	"lintel/internal/governance"
	"lintel/internal/ingest/inbox"
	"lintel/internal/release"
	"lintel/internal/store/ledger"
)

// Waiting lists a contributor's uploads in order of receipt. An upload in parts is dated from its completion. If
// nobody has recorded that time yet, this records the present.
func (p Step) Waiting(ctx context.Context, contributor string) ([]inbox.Upload, error) {
	uploads, err := p.Inbox.Waiting(ctx, contributor)
	for i := 0; i < len(uploads) && err == nil; i++ {
		if uploads[i].InParts {
			uploads[i].Received, err = p.Ledger.RecordCompletion(ctx, uploads[i].ID(), p.Now())
		}
	}
	slices.SortStableFunc(uploads, func(a, b inbox.Upload) int { return a.Received.Compare(b.Received) })
	return uploads, err
}

// WithUploads returns those of some contributors that may have an upload waiting.
func (p Step) WithUploads(ctx context.Context, contributors []string) ([]string, error) {
	lister, ok := p.Inbox.(inbox.Lister)
	if !ok || len(contributors) < 2 {
		return contributors, nil
	}
	all, err := lister.All(ctx)
	return slices.DeleteFunc(slices.Clone(contributors), func(name string) bool {
		return !slices.ContainsFunc(all, func(u inbox.Upload) bool { return u.Contributor == name })
	}), err
}

// ValidateWaiting validates a contributor's waiting uploads, in order of receipt. It returns no receipt for one that
// is set aside.
func (p Step) ValidateWaiting(ctx context.Context, contributor string) ([]Receipt, error) {
	uploads, err := p.Waiting(ctx, contributor)
	if err != nil {
		return nil, err
	}
	var receipts []Receipt
	for i, u := range uploads {
		const checked = 5 // Of several files, only the last receipts say what the checks find.
		receipt, err := p.validate(ctx, u, i < len(uploads)-checked)
		var dismissals []ledger.Dismissal
		if err == nil && receipt.SHA256 == "" {
			dismissals, err = p.Ledger.Dismissals(ctx, u.ID())
		}
		if err != nil {
			return receipts, err
		}
		if len(dismissals) == 0 {
			receipts = append(receipts, receipt)
		}
	}
	return receipts, nil
}

// SetAside records that an upload in the inbox is never to be read, and gives it a receipt that says so. It is the way
// past a file that cannot be validated, and so keeps its contributor's indices from being sealed.
func (p Step) SetAside(ctx context.Context, d ledger.Dismissal) error {
	const longest = 4000
	if governance.IsBlank(d.By.Name) || governance.IsBlank(d.Why) || len(d.Why) > longest {
		return release.Refuse("to set an upload aside, say who does it and why, in at most %d characters", longest)
	}
	uploads, err := p.Waiting(ctx, d.Contributor)
	if err != nil {
		return err
	}
	at := slices.IndexFunc(uploads, func(u inbox.Upload) bool { return u.ID() == d.Upload })
	if at < 0 {
		return release.Refuse("the upload %s of %s is not in the inbox", d.Upload, d.Contributor)
	}
	u := uploads[at]
	identity := Receipt{Upload: u.ID(), Contributor: u.Contributor, File: u.Name, Received: u.Received.UTC()}
	if _, err := p.recordRefusal(ctx, identity, fmt.Errorf("the administrator has set it aside: %s", d.Why)); err != nil {
		return err
	}
	receipt, err := p.Validate(ctx, u) // An earlier receipt is the one that counts.
	if err != nil {
		return err
	}
	if receipt.Refusal == "" {
		return release.Refuse("%s was accepted meanwhile: 'lintel decide withdraw' takes it out of an index", u.Name)
	}
	d.At = p.Now().UTC()
	if err := p.Ledger.RecordDismissal(ctx, d); err != nil || !d.Delete {
		return err
	}
	return p.Inbox.Remove(ctx, u)
}
