package local

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"lintel/internal/release/determination"
	"lintel/internal/store/blob"
	"lintel/internal/store/durable"
	"lintel/internal/store/ledger"
)

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func hashOf(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer io.Closer(file).Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// walk visits the files below one of the home's folders. One that goes meanwhile is passed over.
func (h Home) walk(folder string, visit func(name string) error) error {
	return fs.WalkDir(os.DirFS(h.Path()), folder, func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			err = visit(name)
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		return err
	})
}

// hashes returns what each file below some folders should hash to. In the archive that is its name.
func (h Home) hashes(folders ...string) (hashes map[string]string, err error) {
	hashes = map[string]string{}
	for _, folder := range folders {
		err = errors.Join(err, h.walk(folder, func(name string) (err error) {
			if folder != "archive" {
				hashes[name], err = hashOf(h.Path(name))
			} else if len(path.Base(name)) == 2*sha256.Size {
				hashes[name] = path.Base(name)
			}
			return err
		}))
	}
	return hashes, err
}

// copyFile puts a copy in place whole, if it has the given hash or none is given.
func copyFile(from, to Home, name, hash string) error {
	file, err := os.Open(from.Path(name))
	if err != nil {
		return err
	}
	defer io.Closer(file).Close()
	sum := sha256.New()
	staged, err := durable.Stage(to.Path("tmp"), io.TeeReader(file, sum))
	if err != nil {
		return err
	}
	if hash != "" && hex.EncodeToString(sum.Sum(nil)) != hash {
		return errors.Join(fmt.Errorf("%s does not match its hash: it is damaged", from.Path(name)), os.Remove(staged))
	}
	return durable.Rename(staged, to.Path(name))
}

func copyFolder(from, to Home, folder string) error {
	return from.walk(folder, func(name string) error { return copyFile(from, to, name, "") })
}

// copyChecked reads each listed file at its destination, and copies those that are missing or damaged there.
func copyChecked(ctx context.Context, from, to Home, hashes map[string]string) (copied int, err error) {
	for _, name := range slices.Sorted(maps.Keys(hashes)) {
		if !filepath.IsLocal(name) {
			return copied, fmt.Errorf("%q is no file of a home", name)
		}
		if there, _ := hashOf(to.Path(name)); there == hashes[name] {
			continue
		}
		if err := errors.Join(ctx.Err(), copyFile(from, to, name, hashes[name])); err != nil {
			return copied, err
		}
		copied++
	}
	return copied, nil
}

// checkWhole checks each item of a ledger, and that all which they and their determinations name is listed.
func checkWhole(ctx context.Context, withLedger, withArchive Home, listed map[string]string) error {
	archive := determination.In(blob.Folder{Dir: withArchive.Path("archive")})
	seen := map[string]bool{}
	return withLedger.ledger().Walk(ctx, func(item ledger.Item) error {
		keys, err := item.Archived()
		for i := 0; i < len(keys) && err == nil; i++ {
			if listed["archive/"+keys[i]] == "" {
				return fmt.Errorf("the archive lacks %s, which the ledger names", keys[i])
			}
			if hash, isRecord := strings.CutPrefix(keys[i], "records/"); isRecord && !seen[hash] && strings.Contains(string(item.Data), `"determination":"`+hash) {
				var record determination.Record
				record, err = archive.Record(ctx, hash)
				for _, part := range record.Parts() {
					keys = append(keys, "records/"+part)
				}
				seen[hash] = true
			}
		}
		return err
	})
}

// lacks counts the items of another's ledger that the home's does not have. It fails if either is damaged.
func (h Home) lacks(ctx context.Context, other Home) (n int, err error) {
	own := map[[sha256.Size]byte]bool{} // An item's bytes have the checksum of its place.
	err = h.ledger().Walk(ctx, func(item ledger.Item) error {
		own[sha256.Sum256(item.Data)] = true
		return nil
	})
	if err != nil {
		return 0, err
	}
	err = other.ledger().Walk(ctx, func(item ledger.Item) error {
		if !own[sha256.Sum256(item.Data)] {
			n++
		}
		return nil
	})
	return n, err
}
