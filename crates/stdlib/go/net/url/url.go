// Package url parses, builds and resolves the URLs of RFC 3986.
package url

import (
	"path"
	"strings"
)

// URL is [scheme:][//[userinfo@]host][/]path[?query][#fragment], or scheme:opaque[?query][#fragment].
type URL struct {
	Scheme      string
	Opaque      string
	User        *Userinfo
	Host        string
	Path        string
	Fragment    string
	RawQuery    string
	RawPath     string
	RawFragment string
	ForceQuery  bool
	OmitHost    bool
}

// Userinfo is a user name and perhaps a password. It never changes.
type Userinfo struct {
	username    string
	password    string
	passwordSet bool
}

func User(username string) *Userinfo                   { return &Userinfo{username: username} }
func UserPassword(username, password string) *Userinfo { return &Userinfo{username, password, true} }

func (u *Userinfo) orEmpty() Userinfo {
	if u == nil {
		return Userinfo{}
	}
	return *u
}

func (u *Userinfo) Username() string         { return u.orEmpty().username }
func (u *Userinfo) Password() (string, bool) { return u.orEmpty().password, u.orEmpty().passwordSet }

func (u *Userinfo) String() string {
	text := inUserinfo.escape(u.Username())
	if password, set := u.Password(); set {
		text += ":" + inUserinfo.escape(password)
	}
	return text
}

func (u *URL) IsAbs() bool             { return u.Scheme != "" }
func (u *URL) EscapedFragment() string { return inFragment.encode(u.Fragment, u.RawFragment) }

func (u *URL) EscapedPath() string {
	if u.Path == "*" && u.RawPath == "" {
		return "*"
	}
	return inPath.encode(u.Path, u.RawPath)
}

func (u *URL) Clone() *URL {
	if u == nil {
		return nil
	}
	twin := *u
	if u.User != nil {
		twin.User = new(*u.User)
	}
	return &twin
}

func (u *URL) Query() Values {
	values, _ := ParseQuery(u.RawQuery)
	return values
}

func (u *URL) Hostname() string {
	host := u.Host
	if name, port, ok := strings.CutLast(host, ":"); ok && isDigits(port) {
		host = name
	}
	if len(host) > 1 && host[0] == '[' && host[len(host)-1] == ']' {
		return host[1 : len(host)-1]
	}
	return host
}

func (u *URL) Port() string {
	if _, port, _ := strings.CutLast(u.Host, ":"); isDigits(port) {
		return port
	}
	return ""
}

func (u *URL) querySuffix() string {
	if u.RawQuery == "" && !u.ForceQuery {
		return ""
	}
	return "?" + u.RawQuery
}

// hierarchy is the authority and the path.
func (u *URL) hierarchy() string {
	escaped := u.EscapedPath()
	switch {
	case u.Host != "" || u.User != nil:
		authority := inHost.escape(u.Host)
		if u.User != nil {
			authority = u.User.String() + "@" + authority
		}
		if u.Host != "" && escaped != "" && escaped[0] != '/' {
			authority += "/"
		}
		return "//" + authority + escaped
	case u.OmitHost && strings.HasPrefix(escaped, "//"):
		return "%2F" + escaped[1:] // or it would be read as a host
	case u.Scheme != "" && !u.OmitHost && escaped != "":
		return "//" + escaped
	case u.Scheme == "" && firstSegmentHasColon(escaped):
		return "./" + escaped // or it would be read as a scheme
	}
	return escaped
}

func (u *URL) String() string {
	text := u.Opaque
	if text == "" {
		text = u.hierarchy()
	}
	if text += u.querySuffix(); u.Scheme != "" {
		text = u.Scheme + ":" + text
	}
	if u.Fragment != "" {
		text += "#" + u.EscapedFragment()
	}
	return text
}

func (u *URL) Redacted() string {
	if u == nil {
		return ""
	}
	shown := u.Clone()
	if _, set := u.User.Password(); set {
		shown.User.password = "xxxxx"
	}
	return shown.String()
}

func (u *URL) RequestURI() string {
	target := u.Opaque
	switch {
	case strings.HasPrefix(target, "//"):
		target = u.Scheme + ":" + target
	case target == "" && u.Path == "":
		target = "/"
	case target == "":
		target = u.EscapedPath()
	}
	return target + u.querySuffix()
}

func (u *URL) MarshalBinary() (text []byte, err error) { return u.AppendBinary(nil) }
func (u *URL) AppendBinary(b []byte) ([]byte, error)   { return append(b, u.String()...), nil }

func (u *URL) UnmarshalBinary(text []byte) error {
	parsed, err := Parse(string(text))
	if err == nil {
		*u = *parsed
	}
	return err
}

func (u *URL) Parse(ref string) (*URL, error) {
	reference, err := Parse(ref)
	if err != nil {
		return nil, err
	}
	return u.ResolveReference(reference), nil
}

// withoutDots is the RFC's remove_dot_segments. The result is rooted, unless it is empty.
func withoutDots(escaped string) string {
	if escaped == "" {
		return ""
	}
	var kept []string
	climbedToTop := false
	segments := strings.Split(strings.TrimPrefix(escaped, "/"), "/")
	for i, segment := range segments {
		if segment == ".." {
			kept = kept[:max(len(kept)-1, 0)]
			climbedToTop = climbedToTop || len(kept) == 0
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i+1 == len(segments) {
			kept = append(kept, "")
		}
	}
	// As in Go, an empty segment that follows a climb to the top is taken for the root.
	if climbedToTop && len(kept) > 0 && kept[0] == "" {
		kept = kept[1:]
	}
	return "/" + strings.Join(kept, "/")
}

func (u *URL) ResolveReference(ref *URL) *URL {
	target := *ref
	if ref.Scheme == "" {
		target.Scheme = u.Scheme
	}
	escaped := ref.EscapedPath()
	switch {
	case ref.Scheme != "" || ref.Host != "" || ref.User != nil:
	case ref.Opaque != "":
		escaped = ""
	case escaped == "":
		if ref.querySuffix() == "" {
			target.RawQuery = u.RawQuery
			if ref.Fragment == "" {
				target.Fragment, target.RawFragment = u.Fragment, u.RawFragment
			}
		}
		if target.Opaque = u.Opaque; u.Opaque == "" {
			target.Host, target.User, escaped = u.Host, u.User, u.EscapedPath()
		}
	default:
		target.Host, target.User = u.Host, u.User
		if base := u.EscapedPath(); escaped[0] != '/' {
			escaped = base[:strings.LastIndexByte(base, '/')+1] + escaped
		}
	}
	target.setPath(withoutDots(escaped))
	return &target
}

func (u *URL) join(elem []string) (*URL, error) {
	base := u.EscapedPath()
	// Joining from the root keeps ".." from climbing out.
	joined := path.Join(append([]string{"/" + base}, elem...)...)
	if !strings.HasPrefix(base, "/") {
		joined = joined[1:]
	}
	last := base
	if last == "" {
		last = "/"
	}
	if len(elem) > 0 {
		last = elem[len(elem)-1]
	}
	if strings.HasSuffix(last, "/") && !strings.HasSuffix(joined, "/") {
		joined += "/"
	}
	result := *u
	return &result, result.setPath(joined)
}

func (u *URL) JoinPath(elem ...string) *URL {
	joined, _ := u.join(elem)
	return joined
}

func JoinPath(base string, elem ...string) (result string, err error) {
	u, err := Parse(base)
	if err == nil {
		u, err = u.join(elem)
	}
	if err != nil {
		return "", err
	}
	return u.String(), nil
}
