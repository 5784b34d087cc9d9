package cli

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"lintel/internal/definition"
	"lintel/internal/ingest"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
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

// advise adds to a refusal that names a setting how to give one. It goes by the text, which is all that a receipt keeps of a refusal.
func advise(err error) error {
	const how = "(in contributors/NAME.yaml, or to calc and check as --read SETTING=VALUE)"
	if strings.Contains(err.Error(), "the setting ") && !strings.Contains(err.Error(), how) {
		return fmt.Errorf("%w %s", err, how)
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
			d, err := a.readFile(f, mapping, definition.Arrival(a.clock(), indices...))
			if err != nil {
				return err
			}
			d.Contributor = contributor
			deliveries = append(deliveries, d)
		}
		return nil
	})
	return deliveries, err
}

func (a *app) readFile(f ingest.File, mapping parse.Mapping, arrival market.Arrival) (market.Delivery, error) {
	done := collectGarbageEarly(f.Body.Size())
	records, receipt, err := mapping.Read(f.Body, arrival, a.progress.task("reading "+f.Name))
	if done(records); err != nil {
		return market.Delivery{}, fmt.Errorf("%s is refused: %w", f.Name, err)
	}
	a.err.remarks(f.Name, receipt)
	return market.Delivery{Records: records}, nil
}

// withFiles opens the files at the given paths for as long as use runs.
func withFiles(paths []string, use func([]ingest.File) error) error {
	var files []ingest.File
	for _, path := range paths {
		f, name, err := openFile(path)
		if err != nil {
			return err
		}
		defer f.Close()
		files = append(files, ingest.File{Name: name, Body: f})
	}
	return use(files)
}

// openFile opens a file, or a folder as a zip archive of its files.
func openFile(path string) (_ inbox.File, name string, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() {
		f, err := inbox.OpenFile(path)
		return f, filepath.Base(path), err
	}
	archive, err := tabular.PackFolder(os.DirFS(path))
	if err != nil {
		return nil, "", fmt.Errorf("the folder %s: %w", path, err)
	}
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	return archive, filepath.Base(path) + ".zip", nil
}

// collectGarbageEarly has garbage collected early while a large file is read, and afterwards if it has many sales. Sales contain few pointers,
// so that costs little, and by default the heap would grow to twice what is in use.
func collectGarbageEarly(fileBytes int64) (afterReading func(*market.Records)) {
	if fileBytes < 64<<20 || os.Getenv("GOGC") != "" {
		return func(*market.Records) {}
	}
	before := debug.SetGCPercent(15)
	return func(records *market.Records) {
		if debug.SetGCPercent(before); records != nil && records.Sales.Len() > 3_000_000 {
			debug.SetGCPercent(5)
			debug.FreeOSMemory()
		}
	}
}
