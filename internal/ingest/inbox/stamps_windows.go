package inbox

import (
	"os"
	"syscall"
	"time"
)

// stampsOf takes the later of creation and modification as the change: a copy is created on arrival.
func stampsOf(path string) (stamps, error) {
	info, err := os.Stat(path)
	if err != nil {
		return stamps{}, err
	}
	s := stamps{size: info.Size(), modified: info.ModTime(), changed: info.ModTime()}
	if data, ok := info.Sys().(*syscall.Win32FileAttributeData); ok {
		if created := time.Unix(0, data.CreationTime.Nanoseconds()); created.After(s.changed) {
			s.changed = created
		}
	}
	return s, nil
}
