package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/ingest"
	"lintel/internal/ingest/parse"
	"lintel/internal/market"
)

func (a *app) mappingFlags(c *cobra.Command) {
	c.Flags().StringVar(&a.mappingFile, "mapping", "", "a YAML `file` that maps columns and codes, and settles what is ambiguous")
	c.Flags().StringArrayVar(&a.settings, "read", nil, "one `SETTING=VALUE` of a mapping, such as dates=day-first or columns.price=Amount")
}

// mapping returns the one in the file that the flags name, or else the contributor's, with the flags' settings. It
// reads the further columns of some indices.
func (a *app) mapping(ctx context.Context, contributor string, indices []*definition.Index) (parse.Mapping, error) {
	if a.mappingFile == "" && contributor != "" {
		s, err := a.open(ctx)
		if err != nil {
			return parse.Mapping{}, err
		}
		return s.Catalog.MappingFor(indices, contributor, a.settings...)
	}
	var text []byte
	if a.mappingFile != "" {
		var err error
		if text, err = os.ReadFile(a.mappingFile); err != nil {
			return parse.Mapping{}, err
		}
	}
	return definition.ParseMappingFor(indices, cmp.Or(a.mappingFile, "--read"), text, a.settings...)
}

// advise adds to a refusal that names a setting how to give one.
func advise(err error) error {
	if strings.Contains(err.Error(), "the setting ") {
		return fmt.Errorf("%w (in contributors/NAME.yaml, or to calc and check as --read SETTING=VALUE)", err)
	}
	return err
}

// readNamed reads arguments that are each FILE or CONTRIBUTOR=FILE.
func (a *app) readNamed(ctx context.Context, indices []*definition.Index, args []string) (deliveries []market.Delivery, err error) {
	for _, path := range args {
		contributor := ""
		if _, err := os.Stat(path); err != nil && strings.Contains(path, "=") {
			contributor, path, _ = strings.Cut(path, "=")
		}
		one, err := a.read(ctx, contributor, indices, path)
		if err != nil {
			return nil, err
		}
		deliveries = append(deliveries, one...)
	}
	return deliveries, nil
}

// read takes files as one contributor's deliveries for some indices, and remarks on their excluded rows.
func (a *app) read(ctx context.Context, contributor string, indices []*definition.Index, paths ...string) (deliveries []market.Delivery, err error) {
	mapping, err := a.mapping(ctx, contributor, indices)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(indices, func(x *definition.Index) bool { return x.Method.Reads() != market.KindSales }) && contributor == "" {
		mapping = mapping.Requiring(nil) // They are a composite and its components, of which a file may serve only some.
	}
	err = withFiles(paths, func(files []ingest.File) error {
		for _, f := range files {
			done := collectGarbageEarly(f.Body.Size())
			records, receipt, err := mapping.Read(f.Body, definition.Arrival(a.clock(), indices...), a.progress.task("reading "+f.Name))
			if done(); err != nil {
				return fmt.Errorf("%s is refused: %w", f.Name, err)
			}
			a.err.remarks(f.Name, receipt)
			deliveries = append(deliveries, market.Delivery{Contributor: contributor, Records: records})
		}
		return nil
	})
	return deliveries, err
}

// collectGarbageEarly has garbage collected early once a file is large. Sales contain few pointers, so that costs
// little, and by default the heap would grow to twice what is in use.
func collectGarbageEarly(fileBytes int64) (afterReading func()) {
	if fileBytes < 64<<20 || os.Getenv("GOGC") != "" {
		return func() {}
	}
	debug.SetGCPercent(15)
	return debug.FreeOSMemory
}
