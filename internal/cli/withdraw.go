package cli

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"

	"lintel/internal/definition"
	"lintel/internal/governance/decide"
)

// withdraw takes files out of one index or all, and says where they still count.
func (a *app) withdraw(ctx context.Context, s deployment, x *definition.Index, m *motion) error {
	reach, err := s.IndicesUsing(ctx, x, m.Uploads)
	if err != nil {
		return err
	}
	concerned := reach[:1]
	if m.allIndices {
		concerned = reach
	}
	var failures []error
	for _, r := range concerned {
		index, err := s.Catalog.Get(r.Index)
		c := m.Decision
		if c.ID, c.Uploads = rand.Text(), r.Uploads; err == nil {
			if len(concerned) > 1 && !a.json {
				a.out.printf("%s: ", r.Index)
			}
			err = a.takeDecision(ctx, s, index, c, m.dryRun)
		}
		if err != nil && len(concerned) == 1 {
			return err
		} else if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", r.Index, err))
		}
	}
	for _, r := range reach {
		if !r.Published.IsZero() {
			a.err.printf("Note: %s has published with it. Only a correction takes it out of those levels: lintel decide correct %[1]s --period %s --why TEXT\n", r.Index, r.Published)
		}
	}
	if others := reach[len(concerned):]; len(others) > 0 {
		a.err.printf("Note: it still counts for %s. To take it out of every index, add --all-indices.\n", indicesOf(others))
	}
	return errors.Join(failures...)
}

func indicesOf(reach []decide.UploadUse) string {
	var ids []string
	for _, r := range reach {
		ids = append(ids, r.Index)
	}
	return strings.Join(ids, ", ")
}
