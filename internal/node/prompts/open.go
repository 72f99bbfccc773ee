package prompts

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.uber.org/zap"

	"github.com/camelswitch/camelswitch/internal/platform/userfile"
	"github.com/camelswitch/camelswitch/media"
	"github.com/camelswitch/camelswitch/ssf/camel"
)

// Config says where a store's audio comes from. Every field may be left out,
// and every file is a WAV file.
type Config struct {
	// Messages has a file for each id, and comes before Dir.
	Messages map[camel.ElementaryMessageID]string
	// Dir has messages in files named by id, such as 12.wav.
	Dir string
	// Words is the directory of a prompt set that has the [Vocabulary], as in digits/1.wav.
	Words string
	// Help is the file of the network's help message.
	Help string
	// Hold is the file that is played to a party on hold.
	Hold string
	// Currency and Subunit are the files of words such as "euros" and "cents".
	Currency, Subunit string
	// CurrencySingular and SubunitSingular are those of "euro" and "cent".
	CurrencySingular, SubunitSingular string
	// Speech is a command and its arguments, of which one is "{text}". It writes
	// a WAV file to standard output. No shell is involved.
	Speech []string
	Log    *zap.Logger
}

// Open decodes all that c names. Its error has a line for each file that cannot
// be played. Words that the prompt set lacks are only logged.
func Open(c Config) (*Store, error) {
	if c.Log == nil {
		c.Log = zap.NewNop()
	}
	l := &loader{log: c.Log, files: map[string]decoded{}}
	s := New(Clips{Messages: map[camel.ElementaryMessageID]media.Clip{}, Words: l.words(c.Words)})
	files := l.messageFiles(c.Dir)
	maps.Copy(files, c.Messages)
	for _, id := range slices.Sorted(maps.Keys(files)) {
		s.clips.Messages[id] = l.load(fmt.Sprint("message ", id), files[id])
	}
	if c.Help != "" {
		s.clips.Help = l.load("help", c.Help)
	}
	if c.Hold != "" {
		s.clips.Hold = l.load("hold", c.Hold)
	}
	units := map[Word]string{
		Currency: c.Currency, CurrencySingular: c.CurrencySingular,
		Subunit: c.Subunit, SubunitSingular: c.SubunitSingular,
	}
	for _, word := range slices.Sorted(maps.Keys(units)) {
		if units[word] != "" {
			s.clips.Words[word] = l.load(string(word), units[word])
		}
	}
	if len(c.Speech) > 0 {
		var err error
		s.speaker, err = newSpeaker(c.Speech)
		l.note("speech", err)
	}
	if err := errors.Join(l.faults...); err != nil {
		return nil, err
	}
	return s, nil
}

// loader gathers faults, so that all can be mended at once.
type loader struct {
	log    *zap.Logger
	faults []error
	// files has each file once, however many messages and links name it.
	files map[string]decoded
}

type decoded struct {
	clip media.Clip
	err  error
}

func (l *loader) note(what string, err error) {
	if err != nil {
		l.faults = append(l.faults, fmt.Errorf("%s: %w", what, err))
	}
}

func (l *loader) load(what, path string) media.Clip {
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		target = path
	}
	file, known := l.files[target]
	if !known {
		file.clip, file.err = readWAV(path)
		l.files[target] = file
	}
	l.note(what, file.err)
	return file.clip
}

func (l *loader) messageFiles(dir string) map[camel.ElementaryMessageID]string {
	files := map[camel.ElementaryMessageID]string{}
	if dir == "" {
		return files
	}
	entries, err := os.ReadDir(dir)
	l.note("dir", err)
	for _, entry := range entries {
		path := filepath.Join(dir, entry.Name())
		stem, isWAV := strings.CutSuffix(strings.ToLower(entry.Name()), ".wav")
		n, err := strconv.ParseUint(stem, 10, 31)
		switch id := camel.ElementaryMessageID(n); {
		case !isWAV:
		case err != nil:
			l.log.Info("a WAV file is no message, since its name is not an id", zap.String("file", path))
		case files[id] != "":
			l.note(fmt.Sprint("message ", id), fmt.Errorf("it is both %s and %s", files[id], path))
		default:
			files[id] = path
		}
	}
	return files
}

func (l *loader) words(dir string) map[Word]media.Clip {
	words := map[Word]media.Clip{}
	if dir == "" {
		return words
	}
	if _, err := os.ReadDir(dir); err != nil {
		l.note("words", err)
		return words
	}
	var missing []string
	for _, word := range Vocabulary() {
		clip, err := readWAV(filepath.Join(dir, string(word)+".wav"))
		if errors.Is(err, fs.ErrNotExist) {
			missing = append(missing, string(word))
			continue
		}
		l.note("words", err)
		words[word] = clip
	}
	if len(words) == 0 {
		l.note("words", fmt.Errorf("%s is not a prompt set: it has no %s.wav", dir, numeral(1)))
	} else if len(missing) > 0 {
		l.log.Warn("the prompt set lacks words, so some values cannot be spoken", zap.String("directory", dir), zap.Strings("words", missing))
	}
	return words
}

func readWAV(path string) (media.Clip, error) {
	const maxOctets = 256 << 20
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, err
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a file", path)
	}
	file, err := userfile.ReadAtMost(path, maxOctets)
	if err != nil {
		return nil, err
	}
	clip, err := decodeWAV(file)
	if err != nil {
		return nil, fmt.Errorf("%s cannot be played: %w", path, err)
	}
	return clip, nil
}
