// The basic rules of RFC 3261 25.1, included by every machine.

%%{
  machine common;
  alphtype unsigned char;
  getkey static_cast<unsigned char>(*p);

  # Steps over the rest of a word. Embed it only in a loop that takes every byte of a word.
  action skip { p = EndOfWord(p, origin, breaks); }

  # Leaves the machine, successfully, with the cursor on the current byte.
  action stop { goto accepted; }

  # The scan has shown that a line end inside a value is folding, so it is plain space here.
  LWS = [ \t\r\n]+;
  SWS = [ \t\r\n]*;
  SEMI = SWS ';' SWS;
  EQUAL = SWS '=' SWS;
  SLASH = SWS '/' SWS;
  COMMA = SWS ',' SWS;

  token_char = alnum | [\-.!%*_+`'~];
  token = token_char+ $skip;

  # Bytes above 127 are not checked to be UTF-8: we never interpret them.
  qdtext = ( any - cntrl - 0x7F - ["\\] ) | [\t\r\n];
  quoted_pair = '\\' ( any - [\r\n] );
  quoted_string = '"' ( qdtext $skip | quoted_pair )* '"';

  # Looser than the RFC, which fixes the shape of labels and forbids underscores. Whoever needs an
  # address converts the text and learns then whether it is one.
  hostname = ( alnum | [\-._] )+ $skip;

  # The shape of RFC 3261, which lets a third colon stand before an IPv4 part (RFC 5118 4.10).
  hex4 = xdigit{1,4};
  hexseq = hex4 ( ':' hex4 )*;
  IPv4address = digit{1,3} ( '.' digit{1,3} ){3};
  hexpart = hexseq | hexseq? '::' hexseq?;
  IPv6address = hexpart ( ':' IPv4address )? | hexseq? '::' IPv4address;
  IPv6reference = '[' IPv6address ']';
  host = hostname | IPv6reference;

  # Wider than token and host: bare IPv6 addresses, Diameter URIs and MIME boundaries are all sent
  # unquoted.
  bare_value = ( token_char | [:/@=?\[\]] )+ $skip;
  gen_value = bare_value | quoted_string;
  generic_param = token ( EQUAL gen_value )?;

  # A value of a list ends with the text, or at a comma.
  next_item = SWS ',' @stop;
}%%
