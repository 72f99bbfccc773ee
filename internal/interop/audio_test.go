//go:build interop

package interop

import (
	"bytes"
	"math"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/camelswitch/camelswitch/internal/audio"
	"github.com/camelswitch/camelswitch/internal/testkit/memnet"
	"github.com/camelswitch/camelswitch/media"
)

// playedTone returns the payloads of a 900 Hz tone of one second, and the
// recording that a phone makes of them.
func playedTone(t *testing.T, codec media.Codec) (payloads []byte, recording []int16) {
	synctest.Test(t, func(t *testing.T) {
		var network memnet.Network
		phone, err := network.Listen(netip.MustParseAddrPort("192.0.2.2:4000"))
		if err != nil {
			t.Fatal(err)
		}
		pool, err := media.NewPool(media.Config{Address: netip.MustParseAddr("192.0.2.1"), ListenPacket: network.ListenPacket})
		if err != nil {
			t.Fatal(err)
		}
		endpoint, err := pool.Open()
		if err != nil {
			t.Fatal(err)
		}
		defer endpoint.Close()
		endpoint.SetRemote(media.Remote{Addr: phone.AddrPort(), Codec: codec, Send: true})
		endpoint.Play(media.Bursts{Frequency: 900, Bursts: 1, Tones: 1, ToneDuration: time.Second})
		time.AfterFunc(time.Minute, func() { phone.Close() })

		var ear audio.Recorder
		buffer := make([]byte, 1500)
		for {
			n, _, err := phone.ReadFrom(buffer)
			if err != nil {
				break
			}
			if err := ear.Add(buffer[:n], time.Now()); err != nil {
				t.Fatal(err)
			}
			payloads = append(payloads, buffer[12:n]...)
		}
		recording = ear.Samples()
	})
	return payloads, recording
}

// runSox returns sox's standard output and standard error.
func runSox(t *testing.T, input []byte, args ...string) (output []byte, report string) {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "sox", args...)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("sox %q: %v\n%s", args, err, &stderr)
	}
	return output, stderr.String()
}

// soxLevel returns the RMS level of raw audio after effects, in dB of full scale.
func soxLevel(t *testing.T, format string, raw []byte, effects ...string) float64 {
	t.Helper()
	args := append([]string{"-t", format, "-r", "8000", "-c", "1", "-", "-n"}, effects...)
	_, report := runSox(t, raw, append(args, "stats")...)
	_, rest, _ := strings.Cut(report, "RMS lev dB")
	figure, _, _ := strings.Cut(rest, "\n")
	level, err := strconv.ParseFloat(strings.TrimSpace(figure), 64)
	if err != nil {
		t.Fatalf("no level in sox's report:\n%s", report)
	}
	return level
}

func TestSoxHearsTheWarningTone(t *testing.T) {
	for codec, format := range map[media.Codec]string{media.PCMA: "al", media.PCMU: "ul"} {
		t.Run(codec.String(), func(t *testing.T) {
			payloads, recording := playedTone(t, codec)

			// -10 dBm0, where a full-scale sine wave is +3.14 dBm0 and -3.01 dB.
			level := soxLevel(t, format, payloads)
			if math.Abs(level+16.15) > 0.3 {
				t.Errorf("the level is %.2f dB, want -16.15", level)
			}
			if rest := soxLevel(t, format, payloads, "sinc", "-t", "8", "905-895", "-t", "8", "trim", "0.3", "0.4"); rest > level-30 {
				t.Errorf("outside 895 to 905 Hz there is %.2f dB, of %.2f dB in all", rest, level)
			}

			var wav bytes.Buffer
			if err := audio.WriteWAV(&wav, recording); err != nil {
				t.Fatal(err)
			}
			path := filepath.Join(t.TempDir(), "tone.wav")
			if err := os.WriteFile(path, wav.Bytes(), 0o600); err != nil {
				t.Fatal(err)
			}
			for option, want := range map[string]string{"-r": "8000", "-c": "1", "-b": "16", "-s": "8000", "-e": "Signed Integer PCM"} {
				if got, _ := runSox(t, nil, "--info", option, path); strings.TrimSpace(string(got)) != want {
					t.Errorf("sox --info %s gives %q, want %s", option, got, want)
				}
			}
			fromWAV, warnings := runSox(t, nil, "-V2", path, "-t", "s16", "-")
			fromRTP, _ := runSox(t, payloads, "-t", format, "-r", "8000", "-c", "1", "-", "-t", "s16", "-")
			if warnings != "" || !bytes.Equal(fromWAV, fromRTP) {
				t.Errorf("the WAV is not what sox decodes from the payloads; warnings: %q", warnings)
			}
		})
	}
}
