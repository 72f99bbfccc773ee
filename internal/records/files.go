package records

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"
)

// files is a series of files whose names sort by time. It never reopens one, so
// a line that a crash cut short cannot run into the next record.
type files struct {
	dir     string
	maxSize int64

	file   *os.File
	size   int64
	opened time.Time
}

func (f *files) append(lines []byte) error {
	if f.due() {
		f.close()
		if err := f.create(); err != nil {
			return err
		}
	}
	_, err := f.file.WriteAt(lines, f.size)
	if err == nil {
		err = f.file.Sync()
	}
	if err != nil {
		return errors.Join(err, f.file.Truncate(f.size))
	}
	f.size += int64(len(lines))
	return nil
}

// due reports whether it is time for a new file.
func (f *files) due() bool {
	const day = 24 * time.Hour
	if f.file == nil || f.size >= f.maxSize || time.Now().Truncate(day).After(f.opened) {
		return true
	}
	// A collector may have moved or deleted the file.
	_, err := os.Stat(f.file.Name())
	return err != nil
}

func (f *files) create() error {
	if err := os.MkdirAll(f.dir, 0o750); err != nil {
		return err
	}
	now := time.Now().UTC()
	for n := 0; ; n++ {
		name := fmt.Sprintf("calls-%s-%03d.jsonl", now.Format("20060102T150405Z"), n)
		file, err := os.OpenFile(filepath.Join(f.dir, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o640)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return err
		}
		f.file, f.size, f.opened = file, 0, now
		return nil
	}
}

func (f *files) close() {
	if f.file != nil {
		f.file.Close() // every write was synced
		f.file = nil
	}
}
