package inbox

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"lintel/internal/store/durable"
)

// A file is complete once it has rested, and no program has it open for writing. Where the system will not
// say the second, the file is kept for a while after its validation, and taken again if it has changed.
const (
	unsure  = "-unsure" // ends the version of such a file
	keptFor = 24 * time.Hour
)

// writers is what the system says of programs that are writing a file.
type writers int

const (
	unknownWriters writers = iota
	noWriter
	someWriter
)

// take moves a contributor's complete files to where they wait.
func (f Folder) take(ctx context.Context, contributor string) error {
	if err := f.requeueGrown(contributor); err != nil {
		return err
	}
	dir := filepath.Join(f.Dir, contributor)
	names, err := files(dir, IsUnfinished)
	if err != nil {
		return err
	}
	// Waiting out the settling time, in place of passing over a fresh file, means that a file which was
	// complete just before a cut-off is seen by the step that seals it.
	seen, moved, pause := make([]stamps, len(names)), make([]time.Time, len(names)), time.Duration(0)
	for i, name := range names {
		if seen[i], err = stampsOf(filepath.Join(dir, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		moved[i], pause = movedIn(dir, name), max(pause, min(f.Settle-time.Since(seen[i].changed), f.Settle))
	}
	if pause > 0 {
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	for i, name := range names {
		from := filepath.Join(dir, name)
		writing := f.writersOf(from)
		now, err := stampsOf(from)
		if err == nil && now == seen[i] && writing != someWriter {
			if moved[i].After(now.changed) {
				now.changed, now.modified = moved[i], moved[i]
			}
			u := newUpload(contributor, name, now.arrival(f.Now()))
			if writing == unknownWriters {
				u.Version += unsure
			}
			err = durable.Rename(from, f.path(u))
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) { // Another process may have taken it.
			return err
		}
	}
	return nil
}

func (f Folder) writersOf(path string) writers {
	if f.Blind {
		return unknownWriters
	}
	return writersOf(path)
}

// movedIn returns the latest time at which one of a file's folders may have been moved into place. A move
// changes the stamps of the folder and of its new parent, and none of the files'.
func movedIn(contributorDir, name string) (moved time.Time) {
	for sub := path.Dir(name); ; sub = path.Dir(sub) {
		dir := filepath.Join(contributorDir, sub)
		own, err := stampsOf(dir)
		parent, failure := stampsOf(filepath.Dir(dir))
		// The contributor's own folder changes with each file. It was moved only if that was not its last change.
		if err == nil && failure == nil && (sub != "." || own.changed.After(own.modified)) {
			at := own.changed
			if parent.modified.Before(at) {
				at = parent.modified
			}
			if at.After(moved) {
				moved = at
			}
		}
		if sub == "." {
			return moved
		}
	}
}

func (f Folder) keptDir(contributor string) string {
	return filepath.Join(f.Scratch, "kept", contributor)
}

// keep moves a file to VERSION/SIZE/NAME, with the size that it had before it was read.
func (f Folder) keep(u Upload) error {
	err := durable.Rename(f.path(u), filepath.Join(f.keptDir(u.Contributor), u.Version, strconv.FormatInt(u.Size, 10), u.Name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

// requeueGrown returns to the inbox each kept file that has grown, and drops those that have long rested.
func (f Folder) requeueGrown(contributor string) error {
	dir := f.keptDir(contributor)
	kept, err := files(dir, nil)
	for i := 0; i < len(kept) && err == nil; i++ {
		version, rest, _ := strings.Cut(kept[i], "/")
		size, name, _ := strings.Cut(rest, "/")
		now, failure := stampsOf(filepath.Join(dir, kept[i]))
		grown := strconv.FormatInt(now.size, 10) != size
		if err = failure; err == nil && grown {
			to := filepath.Join(f.Dir, contributor, name)
			if _, absent := os.Lstat(to); absent == nil { // Another file has come under its name.
				continue
			}
			err = durable.Rename(filepath.Join(dir, kept[i]), to)
		}
		if err == nil && (grown || time.Since(now.changed) > keptFor) {
			err = os.RemoveAll(filepath.Join(dir, version))
		}
		if errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
	}
	return err
}
