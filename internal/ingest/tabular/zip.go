package tabular

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

// openZip opens a workbook, or the tables in an archive. A member's name never becomes a path.
func openZip(f File, o Options, layers int) (Table, error) {
	archive, err := zip.NewReader(f, f.Size())
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damagedPacking("zip or .xlsx", err)
	}
	var files []*zip.File
	var total int64
	for _, file := range archive.File {
		const encrypted = 1
		switch total += int64(min(file.UncompressedSize64, MaxBytes+1)); {
		case total > unpackedLimit(f.Size()): // The reader limits each member to its declared size.
			return nil, unpacksTooFar(f.Size())
		case file.Flags&encrypted != 0:
			return nil, errors.New("the zip file has a password: send it without one")
		case file.Name == "xl/workbook.bin":
			return nil, errors.New("the file is an .xlsb workbook: save it as .xlsx or CSV")
		case file.UncompressedSize64 > 0 && !isHidden(file.Name):
			files = append(files, file)
		}
	}
	has := func(name string) bool {
		return slices.ContainsFunc(files, func(file *zip.File) bool { return file.Name == name })
	}
	switch {
	case has("[Content_Types].xml"):
		return openXLSX(archive, total, o)
	case has("mimetype"):
		return openODS(archive, total, o)
	case layers == 0:
		return nil, errPackedTooOften
	case len(files) == 0 || len(files) > maxFiles:
		return nil, fmt.Errorf("the archive or folder holds %d files, and must hold from 1 to %d", len(files), maxFiles)
	}
	if chosen := matching(files, o.Sheet); len(chosen) > 0 {
		files, o.Sheet = chosen, ""
	}
	return openDataset(files, f.Size(), o, layers-1)
}

// isHidden reports whether a file is one that tools leave beside the data, such as .DS_Store or _SUCCESS.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return strings.HasPrefix(part, "~$") || strings.HasPrefix(part, ".") && part != ".." && part != "." ||
			slices.Contains([]string{"__MACOSX", "_SUCCESS", "_metadata", "_common_metadata", "_temporary"}, part)
	})
}

// matching returns the files whose path or name fits a pattern, in which * stands for any text.
func matching(files []*zip.File, pattern string) []*zip.File {
	fits, err := regexp.Compile("(?i)^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, ".*") + "$")
	return slices.DeleteFunc(slices.Clone(files), func(file *zip.File) bool {
		return err != nil || !fits.MatchString(file.Name) && !fits.MatchString(path.Base(file.Name))
	})
}

// PackFolder returns a folder's files as a zip archive, which is how a folder is read and uploaded. The same files give the same bytes.
func PackFolder(folder fs.FS) (*Scratch, error) {
	scratch, err := NewScratch()
	if err != nil {
		return nil, err
	}
	archive := zip.NewWriter(scratch)
	err = fs.WalkDir(folder, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case isHidden(name) && entry.IsDir():
			return fs.SkipDir
		case isHidden(name) || entry.IsDir():
			return nil
		}
		return packFile(archive, folder, name, scratch.Size())
	})
	if err = errors.Join(err, archive.Close()); err != nil {
		return nil, errors.Join(err, scratch.Close())
	}
	return scratch, nil
}

func packFile(archive *zip.Writer, folder fs.FS, name string, packed int64) error {
	info, err := fs.Stat(folder, name)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file", name)
	}
	if err := CheckSize(packed + info.Size()); err != nil {
		return err
	}
	source, err := folder.Open(name)
	if err != nil {
		return err
	}
	member, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Store})
	if err == nil {
		_, err = io.Copy(member, source)
	}
	return errors.Join(err, source.Close())
}
