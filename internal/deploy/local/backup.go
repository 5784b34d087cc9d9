package local

import (
	"archive/zip"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"lintel/internal/store/durable"
)

// A backup is a folder. Its archive and receipts only grow, so a later backup adds to them. All that can
// change is in one zip file, which is put in place last and whole: a backup that is cut short leaves the one before.
const (
	stateFile    = "state.zip"
	contentsFile = "contents.json" // in the state
	ledgerFile   = "ledger.db"
	backupFormat = 1
)

// contents lists a backup's other files, each with its SHA-256.
type contents struct {
	Format int               `json:"format"`
	At     time.Time         `json:"at"`
	Files  map[string]string `json:"files"`
}

// Copy sums up a backup or a restore.
type Copy struct {
	At     time.Time `json:"at"`     // of the backup
	Files  int       `json:"files"`  // in its archive and receipts, all checked
	Copied int       `json:"copied"` // those that were not there yet, or were damaged there
	Notes  []string  `json:"notes,omitempty"`
}

// Backup copies all that the feed does not follow from into a folder, which may contain an earlier backup of the
// home. Other commands may be at work meanwhile.
func (h Home) Backup(ctx context.Context, dir string, now time.Time) (done Copy, err error) {
	to := Home(dir)
	if err := h.checkPlaceOfBackup(to); err != nil {
		return done, err
	}
	work, err := to.workFolder()
	if err != nil {
		return done, err
	}
	lock := flock.New(to.Path("tmp", "backup.lock"))
	defer func() { err = errors.Join(err, os.RemoveAll(work.Path()), lock.Unlock()) }()
	if err := lock.Lock(); err != nil {
		return done, err
	}
	// A file goes from the inbox to the archive and then into the ledger, so this order misses none, and the
	// archive has all that the ledger names. The inbox's hidden folder comes after the rest of it for that reason.
	for _, folder := range []string{"indices", "contributors", "inbox", "inbox/.taken"} {
		if err := copyFolder(h, work, folder); err != nil {
			return done, err
		}
	}
	if err := h.copyLedger(ctx, work); err != nil {
		return done, err
	}
	if err := checkLater(ctx, work, to); err != nil {
		return done, err
	}
	list := contents{Format: backupFormat, At: now.UTC()}
	if list.Files, err = h.hashes("archive", "receipts"); err != nil {
		return done, err
	}
	done = Copy{At: list.At, Files: len(list.Files)}
	if done.Copied, err = copyChecked(ctx, h, to, list.Files); err != nil {
		return done, err
	}
	if err := checkWhole(ctx, work, to, list.Files); err != nil {
		return done, err
	}
	return done, writeState(work, to, list)
}

func (h Home) checkPlaceOfBackup(to Home) error {
	if !exists(h.Path(ledgerFile)) {
		return fmt.Errorf("%s has no ledger, so there is nothing to back up", h)
	}
	from, err := filepath.Abs(h.Path())
	into, failure := filepath.Abs(to.Path())
	if err = errors.Join(err, failure); err != nil {
		return err
	}
	if inside, err := filepath.Rel(from, into); err == nil && filepath.IsLocal(inside) {
		return fmt.Errorf("%s is inside the home: a backup belongs on another disk", to)
	}
	entries, _ := os.ReadDir(into)
	for _, entry := range entries {
		if !slices.Contains([]string{stateFile, "archive", "receipts", "tmp", "lost+found"}, entry.Name()) && !strings.HasPrefix(entry.Name(), ".") {
			return fmt.Errorf("%s has %s, so it is no backup: name a new folder", to, entry.Name())
		}
	}
	return nil
}

// workFolder makes a scratch folder that is laid out as a home.
func (h Home) workFolder() (Home, error) {
	if err := durable.MkdirAll(h.Path("tmp")); err != nil {
		return "", err
	}
	dir, err := os.MkdirTemp(h.Path("tmp"), "")
	return Home(dir), err
}

func (h Home) copyLedger(ctx context.Context, to Home) error {
	file, err := os.Create(to.Path(ledgerFile))
	if err != nil {
		return err
	}
	return errors.Join(h.ledger().CopyTo(ctx, file), file.Close())
}

// checkLater refuses to replace a backup that has anything which the new ledger lacks.
func checkLater(ctx context.Context, work, backup Home) (err error) {
	if !exists(backup.Path(stateFile)) {
		return nil
	}
	earlier, err := work.workFolder()
	if err != nil {
		return err
	}
	if _, err := readState(backup, earlier); err != nil {
		return fmt.Errorf("%w; to start afresh, name a new folder", err)
	}
	lacks, err := work.lacks(ctx, earlier)
	if err == nil && lacks > 0 {
		err = fmt.Errorf("the ledger lacks %d items of the backup in %s, which is therefore later or another home's: name a new folder", lacks, backup)
	}
	return err
}

func writeState(work, to Home, list contents) error {
	text, err := json.Marshal(list)
	if err == nil {
		err = errors.Join(os.WriteFile(work.Path(contentsFile), text, 0o666), os.RemoveAll(work.Path("tmp")))
	}
	if err != nil {
		return err
	}
	r, w := io.Pipe()
	defer io.Closer(r).Close()
	go func() {
		state := zip.NewWriter(w)
		w.CloseWithError(errors.Join(state.AddFS(os.DirFS(work.Path())), state.Close()))
	}()
	staged, err := durable.Stage(to.Path("tmp"), r)
	if err != nil {
		return err
	}
	return durable.Rename(staged, to.Path(stateFile))
}

// readState unpacks a backup's state into a folder.
func readState(backup, into Home) (list contents, err error) {
	state, err := zip.OpenReader(backup.Path(stateFile))
	if errors.Is(err, fs.ErrNotExist) {
		return list, fmt.Errorf("%s is no backup: it lacks %s", backup, stateFile)
	}
	if err == nil {
		err = errors.Join(os.CopyFS(into.Path(), state), state.Close())
	}
	var text []byte
	if err == nil {
		text, err = os.ReadFile(into.Path(contentsFile))
	}
	if err == nil {
		err = json.Unmarshal(text, &list)
	}
	switch {
	case err != nil:
		return list, fmt.Errorf("%s is damaged: %w", backup.Path(stateFile), err)
	case list.Format > backupFormat:
		return list, fmt.Errorf("%s has format %d: a later version of Lintel wrote it", backup, list.Format)
	case !exists(into.Path(ledgerFile)):
		return list, fmt.Errorf("%s is damaged: it has no ledger", backup.Path(stateFile))
	}
	return list, nil
}
