package capture

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"iter"
	"os"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"github.com/camelswitch/camelswitch/internal/inbox"
	"github.com/camelswitch/camelswitch/internal/wire/m3ua"
)

// Message is one SCCP message of a capture.
type Message struct {
	// Frame numbers the packets from 1, as Wireshark does.
	Frame int
	Time  time.Time
	// ProtocolData has the routing label. Its Payload is the SCCP message.
	m3ua.ProtocolData
}

// ReadFile returns the messages of a capture, as far as the first fault.
func ReadFile(path string) ([]Message, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var all []Message
	for m, err := range Messages(file) {
		if err != nil {
			return all, fmt.Errorf("%s: %w", path, err)
		}
		all = append(all, m)
	}
	return all, nil
}

// Messages yields the SCCP messages that M3UA or M2UA carries over SCTP in a pcap
// or pcapng. Fragmented chunks are joined and retransmitted ones skipped. It
// goes on after an error in one message, but not after one in the file.
func Messages(r io.Reader) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		file, err := openFile(bufio.NewReader(r))
		if err != nil {
			yield(Message{}, fmt.Errorf("not a pcap or pcapng file: %w", err))
			return
		}
		chunks := joiner{seen: map[chunkID]bool{}, partial: map[streamID][]byte{}}
		for frame := 1; ; frame++ {
			packet, err := file.next()
			if err != nil {
				if !errors.Is(err, io.EOF) {
					yield(Message{}, fmt.Errorf("frame %d: %w", frame, err))
				}
				return
			}
			for protocol, message := range chunks.messages(packet) {
				data, err := protocolData(protocol, message)
				if err != nil {
					err = fmt.Errorf("frame %d: %w", frame, err)
				} else if data.SI != m3ua.SCCP {
					continue
				}
				if !yield(Message{frame, packet.Metadata().Timestamp, data}, err) {
					return
				}
			}
		}
	}
}

// packetFile is a pcap, which has one link type, or a pcapng.
type packetFile struct {
	gopacket.PacketDataSource
	link layers.LinkType
}

// asError stands between a damaged file and gopacket, which trusts some of its fields.
func asError(err *error) func(*inbox.Panic) {
	return func(p *inbox.Panic) { *err = fmt.Errorf("the file is damaged: %s", p.Value) }
}

func openFile(r *bufio.Reader) (_ packetFile, err error) {
	defer inbox.Recover(asError(&err))
	const sectionHeader = "\n\r\r\n"
	if magic, _ := r.Peek(len(sectionHeader)); string(magic) == sectionHeader {
		file, err := pcapgo.NewNgReader(r, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return packetFile{PacketDataSource: file}, err
	}
	file, err := pcapgo.NewReader(r)
	if err != nil {
		return packetFile{}, err
	}
	// Tools write any snap length, and a damaged length must not exhaust memory.
	file.SetSnaplen(snapLength)
	return packetFile{file, file.LinkType()}, nil
}

func (f packetFile) next() (_ gopacket.Packet, err error) {
	defer inbox.Recover(asError(&err))
	data, info, err := f.ReadPacketData()
	if errors.Is(err, io.EOF) && info.CaptureLength > 0 {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	link := f.link
	if len(info.AncillaryData) > 0 {
		link, _ = info.AncillaryData[0].(layers.LinkType)
	}
	packet := gopacket.NewPacket(data, link, gopacket.NoCopy)
	packet.Metadata().CaptureInfo = info
	return packet, nil
}

// joiner turns DATA chunks into messages.
type joiner struct {
	seen    map[chunkID]bool
	partial map[streamID][]byte
}

// streamID leaves out the addresses, since a multihomed association has several.
type streamID struct {
	from, to layers.SCTPPort
	tag      uint32
	stream   uint16
}

// chunkID has a checksum because tools that make up packets repeat TSNs.
type chunkID struct {
	streamID
	tsn, sum uint32
}

func (j *joiner) messages(packet gopacket.Packet) iter.Seq2[layers.SCTPPayloadProtocol, []byte] {
	return func(yield func(layers.SCTPPayloadProtocol, []byte) bool) {
		header, _ := packet.Layer(layers.LayerTypeSCTP).(*layers.SCTP)
		for _, layer := range packet.Layers() {
			chunk, ok := layer.(*layers.SCTPData)
			if !ok {
				continue
			}
			stream := streamID{header.SrcPort, header.DstPort, header.VerificationTag, chunk.StreamId}
			if message := j.join(stream, chunk); message != nil && !yield(protocolOf(header, chunk), message) {
				return
			}
		}
	}
}

// join returns the message that a chunk completes, or nil.
func (j *joiner) join(stream streamID, chunk *layers.SCTPData) []byte {
	id := chunkID{stream, chunk.TSN, crc32.ChecksumIEEE(chunk.Payload)}
	if j.seen[id] {
		return nil
	}
	j.seen[id] = true
	message := j.partial[stream]
	delete(j.partial, stream)
	switch {
	case chunk.BeginFragment:
		message = nil
	case message == nil:
		return nil // the capture started in mid-message
	}
	if message = append(message, chunk.Payload...); chunk.EndFragment {
		return message
	}
	j.partial[stream] = message
	return nil
}

// protocolOf goes by the port where the sender left the PPID unspecified.
func protocolOf(header *layers.SCTP, chunk *layers.SCTPData) layers.SCTPPayloadProtocol {
	switch {
	case chunk.PayloadProtocol != layers.SCTPProtocolReserved:
	case header.SrcPort == m3uaPort, header.DstPort == m3uaPort:
		return layers.SCTPPayloadM3UA
	case header.SrcPort == m2uaPort, header.DstPort == m2uaPort:
		return layers.SCTPPayloadM2UA
	}
	return chunk.PayloadProtocol
}
