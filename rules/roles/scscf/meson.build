rules_sources += {
  'roles-scscf': files(
    'authenticator.cc',
    'contacts.cc',
    'gruu.cc',
    'registrar.cc',
    'scscf.cc',
  ),
}
