// Package local is the embedded deployment: the whole pipeline in one local folder.
package local

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"lintel/internal/definition"
	"lintel/internal/ingest/inbox"
	"lintel/internal/pipeline"
	"lintel/internal/release"
	"lintel/internal/store/archive"
	"lintel/internal/store/blob"
	"lintel/internal/store/durable"
	"lintel/internal/store/ledger"
)

// Home is the path of the folder. It need not exist: what is written to it makes it.
type Home string

// settle is how long a file dropped into the inbox must rest before it counts as complete.
const settle = time.Second

// Path returns the path of something in the home.
func (h Home) Path(parts ...string) string {
	return filepath.Join(append([]string{string(h)}, parts...)...)
}

// Open returns the home's pipeline, with the definitions as they are now, and those on record in place of any
// that a live index lacks. It writes nothing.
func (h Home) Open(now func() time.Time) (*pipeline.Pipeline, error) {
	files, err := definition.Folder(os.DirFS(h.Path()), h.Path()+string(filepath.Separator))
	if err != nil {
		return nil, fmt.Errorf("reading %s: %w", h, err)
	}
	scratch, before, told := h.Path("tmp"), time.Now(), now()
	env := &release.Env{
		Shared:   &archive.Shared{},
		Catalog:  definition.New(files...),
		Ledger:   ledger.Ledger{Driver: h.ledger()},
		Archive:  blob.Folder{Dir: h.Path("archive"), Scratch: scratch},
		Feed:     blob.Folder{Dir: h.Path("feed"), Scratch: scratch},
		Now:      now,
		ClockSet: before.Sub(told) > time.Second || time.Until(told) > time.Second,
	}
	uploads := inbox.Folder{Dir: h.Path("inbox"), Scratch: scratch, Now: now, Settle: settle}
	p := pipeline.New(env, uploads, blob.Folder{Dir: h.Path("receipts"), Scratch: scratch})
	ctx := context.Background() // These are a few local reads.
	public, err := p.PublicIndices(ctx)
	p.Catalog.AddFault(errors.Join(err, p.Reinstate(ctx, public...)))
	return p, nil
}

func (h Home) ledger() ledger.Bolt {
	return ledger.Bolt{Path: h.Path("ledger.db"), Scratch: h.Path("tmp")}
}

// Prepare makes the folders that people put things in: one for definitions, and an inbox for each
// contributor that the catalog lists.
func (h Home) Prepare(indices *definition.Catalog) error {
	dirs := []string{h.Path("indices"), h.Path("feed")}
	for _, x := range indices.Indices() {
		for _, contributor := range x.Contributors {
			dirs = append(dirs, h.Path("inbox", contributor))
		}
	}
	for _, dir := range dirs {
		if err := durable.MkdirAll(dir); err != nil {
			return err
		}
	}
	return nil
}
