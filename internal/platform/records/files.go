package records

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"time"
)

const timeInName = "20060102T150405Z"

// files is a series of files whose names sort by time. It never reopens one, so
// a line that a crash cut short cannot run into the next record.
type files struct {
	dir     folder
	prefix  string
	maxSize int64
	// only, if set, names the one file that stands in for the series.
	only string

	file   file
	name   string
	opened time.Time
	// number is the one that the next file gets, if it begins in the same second.
	number int
}

// place is where the next line will go.
type place struct {
	File   string `json:"file"`
	Offset int64  `json:"offset"`
	// Modified tells a file that is still empty from one that has been emptied, in Unix nanoseconds.
	Modified int64 `json:"modified"`
}

// next returns the end of the current file, after beginning a new one if that is due.
func (f *files) next() (place, error) {
	const day = 24 * time.Hour
	if f.file != nil && !time.Now().Truncate(day).After(f.opened) {
		// The size is asked for each time, since logrotate may have emptied the file.
		if info, ok := f.dir.holds(f.name, f.file); ok && info.Size() < f.maxSize {
			return place{f.name, info.Size(), info.ModTime().UnixNano()}, nil
		}
	}
	f.close()
	if err := f.create(); err != nil {
		return place{}, err
	}
	info, err := f.file.Stat()
	if err != nil {
		return place{}, err
	}
	return place{f.name, info.Size(), info.ModTime().UnixNano()}, nil
}

// reopen opens the only file, and ends a line that a crash has cut short.
func (f *files) reopen() error {
	if info, err := os.Stat(f.dir.join(f.only)); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a plain file", f.dir.join(f.only))
	}
	file, err := f.dir.open(f.only, os.O_RDWR|os.O_APPEND|os.O_CREATE)
	if err != nil {
		return err
	}
	f.dir.sync()
	f.file, f.name, f.opened = file, f.only, time.Now()
	if f.size() <= 0 {
		return nil
	}
	var last [1]byte
	_, err = file.Seek(-1, io.SeekEnd)
	if err == nil {
		_, err = file.Read(last[:])
	}
	if err == nil && last[0] != '\n' {
		_, err = file.Write([]byte("\n"))
	}
	if err != nil {
		f.close()
	}
	return err
}

func (f *files) create() error {
	if f.only != "" {
		return f.reopen()
	}
	now := time.Now().UTC()
	if now.Unix() != f.opened.Unix() {
		f.number = 0
	}
	// A name that a collector has freed is not used again, since moving that file too would overwrite the first.
	for n := f.number; ; n++ {
		name := fmt.Sprintf("%s-%s-%03d.jsonl", f.prefix, now.Format(timeInName), n)
		file, err := f.dir.open(name, os.O_WRONLY|os.O_APPEND|os.O_CREATE|os.O_EXCL)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		if err != nil {
			return err
		}
		f.dir.sync()
		f.file, f.name, f.opened, f.number = file, name, now, n+1
		return nil
	}
}

// append adds lines to the file that next has named, and returns how many of them it
// holds, also if it fails. It leaves no part of any other, if the file can be cut.
func (f *files) append(lines []byte) (int, error) {
	n, err := f.file.Write(lines)
	kept := bytes.LastIndexByte(lines[:n], '\n') + 1
	torn := kept < n && f.cut(n-kept) != nil
	if torn && lines[n] == '\n' { // a reader would take it for whole
		kept = n + 1
	}
	if kept > 0 {
		// What failed to be synced may never be, so it is written again, unless that would make two.
		syncErr := f.file.Sync()
		err = errors.Join(err, syncErr)
		if syncErr != nil && !torn && f.cut(kept) == nil {
			kept = 0
		}
	}
	if torn || errors.Is(err, syscall.EFBIG) && f.size() > 0 {
		f.close()
	}
	return bytes.Count(lines[:kept], []byte("\n")), err
}

func (f *files) size() int64 {
	size, err := f.file.Seek(0, io.SeekEnd)
	if err != nil {
		return -1
	}
	return size
}

// cut takes the last n octets off the file.
func (f *files) cut(n int) error { return f.file.Truncate(f.size() - int64(n)) }

func (f *files) close() {
	if f.file != nil {
		f.file.Close() // every write was synced
		f.file = nil
	}
}
