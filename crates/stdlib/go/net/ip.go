package net

import (
	"bytes"
	"encoding/hex"
	"math/bits"
	"strconv"
	"strings"
)

const (
	IPv4len = 4
	IPv6len = 16

	// v4Prefix is how an IPv4 address begins in its 16-byte form.
	v4Prefix = "\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xff\xff"
)

type IP []byte
type IPMask []byte

var (
	IPv4bcast     = IPv4(255, 255, 255, 255)
	IPv4allsys    = IPv4(224, 0, 0, 1)
	IPv4allrouter = IPv4(224, 0, 0, 2)
	IPv4zero      = IPv4(0, 0, 0, 0)

	IPv6zero                   = ParseIP("::")
	IPv6unspecified            = ParseIP("::")
	IPv6loopback               = ParseIP("::1")
	IPv6interfacelocalallnodes = ParseIP("ff01::1")
	IPv6linklocalallnodes      = ParseIP("ff02::1")
	IPv6linklocalallrouters    = ParseIP("ff02::2")
)

func IPv4(a, b, c, d byte) IP         { return append(append(make(IP, 0, IPv6len), v4Prefix...), a, b, c, d) }
func IPv4Mask(a, b, c, d byte) IPMask { return IPMask{a, b, c, d} }

func (ip IP) To4() IP {
	if len(ip) == IPv6len && string(ip[:len(v4Prefix)]) == v4Prefix {
		return ip[len(v4Prefix):]
	} else if len(ip) == IPv4len {
		return ip
	}
	return nil
}

func (ip IP) To16() IP {
	if len(ip) == IPv4len {
		return IPv4(ip[0], ip[1], ip[2], ip[3])
	} else if len(ip) == IPv6len {
		return ip
	}
	return nil
}

// shortest prefers the 4-byte form.
func (ip IP) shortest() IP {
	if short := ip.To4(); short != nil {
		return short
	}
	return ip
}

func (ip IP) Equal(x IP) bool { return bytes.Equal(ip.shortest(), x.shortest()) }

func (ip IP) inAny(networks ...string) bool {
	for _, text := range networks {
		if _, network, _ := ParseCIDR(text); network.Contains(ip) {
			return true
		}
	}
	return false
}

func (ip IP) hasMulticastScope(scope byte) bool {
	return len(ip) == IPv6len && ip[0] == 0xff && ip[1]&0xf == scope
}

func (ip IP) IsUnspecified() bool             { return ip.Equal(IPv4zero) || ip.Equal(IPv6unspecified) }
func (ip IP) IsLoopback() bool                { return ip.inAny("127.0.0.0/8", "::1/128") }
func (ip IP) IsMulticast() bool               { return ip.inAny("224.0.0.0/4", "ff00::/8") }
func (ip IP) IsLinkLocalUnicast() bool        { return ip.inAny("169.254.0.0/16", "fe80::/10") }
func (ip IP) IsInterfaceLocalMulticast() bool { return ip.hasMulticastScope(1) }
func (ip IP) IsLinkLocalMulticast() bool      { return ip.hasMulticastScope(2) || ip.inAny("224.0.0.0/24") }

func (ip IP) IsPrivate() bool {
	return ip.inAny("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7")
}

func (ip IP) IsGlobalUnicast() bool {
	special := ip.Equal(IPv4bcast) || ip.IsUnspecified() || ip.IsLoopback() || ip.IsMulticast() || ip.IsLinkLocalUnicast()
	return ip.To16() != nil && !special
}

func (ip IP) DefaultMask() IPMask {
	if ip = ip.To4(); ip == nil {
		return nil
	}
	return CIDRMask(8+8*min(bits.LeadingZeros8(^ip[0]), 2), 32)
}

func (ip IP) Mask(mask IPMask) IP {
	if ones, _ := mask[:min(len(mask), len(v4Prefix))].Size(); ones == 8*len(v4Prefix) && len(ip) == IPv4len {
		mask = mask[len(v4Prefix):]
	}
	if len(mask) == IPv4len {
		ip = ip.shortest()
	}
	if len(ip) != len(mask) {
		return nil
	}
	masked := make(IP, len(ip))
	for i := range masked {
		masked[i] = ip[i] & mask[i]
	}
	return masked
}

func (ip IP) String() string {
	var parts []string
	switch {
	case len(ip) == 0:
		return "<nil>"
	case ip.To4() != nil:
		for _, b := range ip.To4() {
			parts = append(parts, strconv.Itoa(int(b)))
		}
		return strings.Join(parts, ".")
	case len(ip) != IPv6len:
		return "?" + hex.EncodeToString(ip)
	}
	run, longest, end := 0, 1, 0
	for i := range IPv6len / 2 {
		parts = append(parts, strconv.FormatUint(uint64(ip[2*i])<<8|uint64(ip[2*i+1]), 16))
		if run++; parts[i] != "0" {
			run = 0
		} else if run > longest {
			longest, end = run, i+1
		}
	}
	if end == 0 {
		return strings.Join(parts, ":")
	}
	return strings.Join(parts[:end-longest], ":") + "::" + strings.Join(parts[end:], ":")
}

// text is String, except that no address is no text.
func (ip IP) text() string {
	if len(ip) == 0 {
		return ""
	}
	return ip.String()
}

func (ip IP) AppendText(b []byte) ([]byte, error) {
	if len(ip) != 0 && ip.To16() == nil {
		return b, &AddrError{"invalid IP address", hex.EncodeToString(ip)}
	}
	return append(b, ip.text()...), nil
}

func (ip IP) MarshalText() ([]byte, error) {
	text, err := ip.AppendText([]byte{})
	if err != nil {
		return nil, err
	}
	return text, nil
}

func (ip *IP) UnmarshalText(text []byte) error {
	parsed := ParseIP(string(text))
	if parsed == nil && len(text) > 0 {
		return &ParseError{"IP address", string(text)}
	}
	*ip = parsed
	return nil
}

func ParseIP(s string) IP {
	if !strings.Contains(s, ":") {
		return parseDotted(s).To16()
	}
	before, after, elided := strings.Cut(s, "::")
	head, headOK := parseGroups(before, !elided)
	tail, tailOK := parseGroups(after, true)
	missing := IPv6len - len(head) - len(tail)
	if !headOK || !tailOK || missing < 0 || elided != (missing > 0) {
		return nil
	}
	return append(append(head, make(IP, missing)...), tail...)
}

func parseDotted(s string) (ip IP) {
	for part := range strings.SplitSeq(s, ".") {
		n, err := strconv.ParseUint(part, 10, 8)
		if err != nil || len(part) > 1 && part[0] == '0' {
			return nil
		}
		ip = append(ip, byte(n))
	}
	if len(ip) != IPv4len {
		return nil
	}
	return ip
}

// parseGroups reads hexadecimal groups. Those that end an address may end in a dotted one.
func parseGroups(s string, last bool) (ip IP, ok bool) {
	for more := s != ""; more; {
		var group string
		group, s, more = strings.Cut(s, ":")
		if n, err := strconv.ParseUint(group, 16, 16); err == nil && len(group) <= 4 {
			ip = append(ip, byte(n>>8), byte(n))
		} else if dotted := parseDotted(group); dotted != nil && last && !more {
			ip = append(ip, dotted...)
		} else {
			return nil, false
		}
	}
	return ip, true
}

func CIDRMask(ones, bits int) IPMask {
	if bits != 8*IPv4len && bits != 8*IPv6len || ones < 0 || ones > bits {
		return nil
	}
	mask := make(IPMask, bits/8)
	for i := range ones {
		mask[i/8] |= 0x80 >> (i % 8)
	}
	return mask
}

// Size returns zeroes unless the mask is ones and then zeroes.
func (m IPMask) Size() (ones, bits int) {
	for i := range 8 * len(m) {
		if m[i/8]&(0x80>>(i%8)) == 0 {
			continue
		} else if ones != i {
			return 0, 0
		}
		ones++
	}
	return ones, 8 * len(m)
}

func (m IPMask) String() string {
	if len(m) == 0 {
		return "<nil>"
	}
	return hex.EncodeToString(m)
}

type IPNet struct {
	IP   IP
	Mask IPMask
}

func ParseCIDR(s string) (IP, *IPNet, error) {
	address, length, _ := strings.Cut(s, "/")
	size := 8 * IPv4len
	if strings.Contains(address, ":") {
		size = 8 * IPv6len
	}
	ones, err := strconv.ParseUint(length, 10, 8)
	ip, mask := ParseIP(address), CIDRMask(int(ones), size)
	if err != nil || ip == nil || mask == nil {
		return nil, nil, &ParseError{"CIDR address", s}
	}
	return ip, &IPNet{ip.Mask(mask), mask}, nil
}

// aligned returns the address and the mask at one length, or nothing if they do not fit together.
func (n *IPNet) aligned() (IP, IPMask) {
	ip := n.IP.shortest()
	if ip.To16() == nil || len(n.Mask) != len(ip) && len(n.Mask) != IPv6len {
		return nil, nil
	}
	return ip, n.Mask[len(n.Mask)-len(ip):]
}

func (n *IPNet) Network() string { return "ip+net" }

func (n *IPNet) Contains(ip IP) bool {
	base, mask := n.aligned()
	ip = ip.shortest()
	return len(ip) == len(base) && bytes.Equal(ip.Mask(mask), base.Mask(mask))
}

func (n *IPNet) String() string {
	if n == nil {
		return "<nil>"
	}
	base, mask := n.aligned()
	if ones, size := mask.Size(); size != 0 {
		return base.String() + "/" + strconv.Itoa(ones)
	} else if base != nil {
		return base.String() + "/" + mask.String()
	}
	return "<nil>"
}

type HardwareAddr []byte

func (a HardwareAddr) String() string {
	parts := make([]string, len(a))
	for i := range a {
		parts[i] = hex.EncodeToString(a[i : i+1])
	}
	return strings.Join(parts, ":")
}

func ParseMAC(s string) (hw HardwareAddr, err error) {
	groups, width := []string{s}, len(s)
	if i := strings.IndexAny(s, ":-."); i >= 0 {
		groups, width = strings.Split(s, s[i:i+1]), 2+2*strings.Count(s[i:i+1], ".")
	}
	hw, err = hex.DecodeString(strings.Join(groups, ""))
	valid := err == nil && (len(hw) == 6 || len(hw) == 8 || len(hw) == 20)
	for _, group := range groups {
		valid = valid && len(group) == width
	}
	if !valid {
		return nil, &AddrError{"invalid MAC address", s}
	}
	return hw, nil
}
