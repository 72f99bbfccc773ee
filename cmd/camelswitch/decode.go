package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/camelswitch/camelswitch/internal/dissect"
	"github.com/camelswitch/camelswitch/internal/monitor"
	"github.com/camelswitch/camelswitch/internal/tester/fromcapture"
)

type packets = iter.Seq2[*dissect.Packet, error]

// decodeFlags is what the decode command is asked to do.
type decodeFlags struct {
	json, brief, judge, scenario bool
	dialogue                     uint64
	waived                       []string
	late                         time.Duration
}

func decodeCommand() *cobra.Command {
	var f decodeFlags
	cmd := &cobra.Command{
		Use:   "decode FILE|HEX",
		Short: "Print or judge a capture or a message",
		Long: "Decode prints the CAP, MAP and ISUP messages of a pcap or pcapng file, or TCAP, SCCP or M3UA\n" +
			"messages given in hex, on the command line or in a file. The file - is standard input.",
		Example: "  camelswitch decode --brief calls.pcap\n  camelswitch decode --judge calls.pcap\n" +
			"  camelswitch decode 64 10 49 04 00 00 00 01 6c 08 a1 06 02 01 01 02 01 1f",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("decode needs a capture file, or a message in hex")
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if !f.judge && (cmd.Flags().Changed("waive") || cmd.Flags().Changed("late")) {
				return errors.New("--waive and --late go with --judge")
			}
			out := bufio.NewWriter(cmd.OutOrStdout())
			err := f.run(out, decodeInput(cmd, args))
			return errors.Join(err, failed(out.Flush()))
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&f.json, "json", false, "print a line of JSON for each message or finding")
	flags.BoolVar(&f.brief, "brief", false, "print one line for each message")
	flags.Uint64Var(&f.dialogue, "dialogue", 0, "take only the TCAP dialogue with this `number`")
	flags.BoolVar(&f.judge, "judge", false, "print the rules that the SCP breaks, and fail if any is an error")
	flags.StringSliceVar(&f.waived, "waive", nil, "the `ids` of rules that do not fail the capture")
	flags.DurationVar(&f.late, "late", time.Second, "how long the SCP may take to answer without a warning")
	flags.BoolVar(&f.scenario, "scenario", false, "print a scenario that makes the first call again")
	cmd.MarkFlagsMutuallyExclusive("brief", "json", "scenario")
	cmd.MarkFlagsMutuallyExclusive("brief", "judge", "scenario")
	return cmd
}

func (f *decodeFlags) run(out io.Writer, input packets) error {
	if f.dialogue != 0 {
		input = oneDialogue(input, dissect.DialogueID(f.dialogue))
	}
	switch {
	case f.judge:
		return f.verdict(out, input)
	case f.scenario:
		text, err := fromcapture.Scenario(input)
		if err == nil {
			_, err = out.Write(text)
		}
		return err
	}
	return f.print(out, input)
}

func (f *decodeFlags) print(out io.Writer, input packets) error {
	var all, malformed int
	for p, err := range input {
		if err != nil {
			return err
		}
		if all++; p.Malformed() {
			malformed++
		}
		switch {
		case f.json:
			err = printJSON(out, p)
		case f.brief:
			_, err = fmt.Fprintln(out, p.Heading())
		default:
			_, err = fmt.Fprintln(out, p.Text())
		}
		if err != nil {
			return failed(err)
		}
	}
	if malformed > 0 {
		return failed(fmt.Errorf("%d of %d messages cannot be decoded in full", malformed, all))
	}
	return nil
}

func printJSON(out io.Writer, v any) error {
	line, err := dissect.JSONLine(v)
	if err == nil {
		_, err = out.Write(line)
	}
	return err
}

func (f *decodeFlags) verdict(out io.Writer, input packets) error {
	var writeErr error
	tally, err := monitor.Judge(input, monitor.Config{Waived: f.waived, Late: f.late}, func(finding monitor.Captured) {
		switch {
		case writeErr != nil:
		case f.json:
			writeErr = printJSON(out, finding)
		default:
			_, writeErr = fmt.Fprintln(out, finding)
		}
	})
	if tally.Dialogues > 0 && !f.json {
		fmt.Fprintln(out, tally)
	}
	switch {
	case err != nil:
		return err
	case tally.Dialogues == 0:
		return errors.New("there is no CAP dialogue to judge")
	case tally.Errors > 0:
		return failed(errors.New("the SCP does not conform"))
	}
	return failed(writeErr)
}

func oneDialogue(input packets, id dissect.DialogueID) packets {
	return func(yield func(*dissect.Packet, error) bool) {
		found := false
		for p, err := range input {
			if err == nil && (p.TCAP == nil || p.TCAP.Dialogue != id) {
				continue
			}
			if found = true; !yield(p, err) {
				return
			}
		}
		if !found {
			yield(nil, fmt.Errorf("there is no dialogue %d; --brief shows their numbers", id))
		}
	}
}

// decodeInput yields the messages that the arguments name or spell, and then any error.
func decodeInput(cmd *cobra.Command, args []string) packets {
	return func(yield func(*dissect.Packet, error) bool) {
		name, r := "standard input", cmd.InOrStdin()
		if len(args) > 1 || args[0] != "-" {
			file, err := os.Open(args[0])
			switch {
			case err == nil && len(args) > 1:
				file.Close()
				yield(nil, errors.New("decode takes one file at a time"))
				return
			case err == nil:
				defer file.Close()
				name, r = dissect.Escape(args[0]), file
			case strings.ContainsAny(args[0], "./"):
				yield(nil, errors.New(dissect.Escape(err.Error())))
				return
			default:
				name, r = "the argument is no file, and as hex", strings.NewReader(strings.Join(args, " "))
			}
		}
		for p, err := range dissect.Read(r) {
			if err == nil {
				err = cmd.Context().Err()
			}
			if err != nil {
				err = fmt.Errorf("%s: %w", name, err)
			}
			if !yield(p, err) {
				return
			}
		}
	}
}
