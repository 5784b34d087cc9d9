package release

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"lintel/internal/definition"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// reread is the [determination.Rereader] of an index.
func (ix *Index) reread(ctx context.Context, s ledger.Submission, rows *market.Records, further market.Fields) (*market.Records, error) {
	var receipt struct {
		parse.Receipt
		File    string
		Mapping parse.Mapping
	}
	if err := ix.ReadReceipt(ctx, s.Upload, &receipt); err != nil || receipt.IsRegister() {
		return rows, err
	}
	original, err := ix.Store.Originals.Load(ctx, s.Original)
	if err != nil {
		return nil, err
	}
	current, err := ix.Catalog.MappingFor([]*definition.Index{ix.Rules}, s.Contributor)
	if err == nil {
		rows, err = receipt.Mapping.Reread(bytes.NewReader(original), rows, further, current)
	}
	if _, local := errors.AsType[tabular.Local](err); err == nil || local {
		return rows, err
	}
	return nil, determination.FaultOf(fmt.Sprintf("%s/%s cannot be read again for the column %s: %v; withdraw it, and send it again",
		s.Contributor, tabular.Printable(receipt.File), further[0].Name, err))
}
