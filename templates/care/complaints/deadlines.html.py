BBBB BBBB
XXXXXXXX XXXXXXXXXXXXXX XXXXXXXXXXXXXXX
  XXXXXXXXXXXX gettext(u'Deadlines and indemnities') XXXXXXXXXX XXXXXXXXXXXXXXXXXXXXXXXXXXXXXX
  XXX XXXXXXXXXXXXXXX
    BBB BBB BB BBBBBBBBB
      BBBB BBBBBBBBBBBBBBBBBBBBB
        XXXX
          XXXX XXXXXXXXXXXXXXXX
            XXXXX XXXXXXXXXXXXXXXBB BBB BBBBBBBBBBBBBBBB XXXXX XXXXXXXXXXXXXXXX gettext(u'if it is upheld') XXXXXXXBBBBBXXXXXXX
            
          XXXXXX
           gettext(u'Received on %(received)s + %(days)s calendar days: by %(due)s.') SSSSSSSS SS SSSSSSSSSSSS S SSSSSSSS SSSSSSSS SSSSS SS SSSSSSSS
          BB BBBBBBBBBBBBBBBBB BB BBBBBBBBBBBB BBB BBBBBBBBBBBBBBBBBBB gettext(u'Bills are four-monthly') XBBBBB
          BB BBBBBBBBBBBBBBB gettext(u'Done on %(on)s, on day %(days)s.') SSSS SS SSSSSSS SS SSS SSSSSSSSSBBBBB
          BB BBBBBBBBBBBBBBBBBBXXXXXXXX gettext(u'Indemnity accrued: %(amount)s.') SSSSSSSSS SSSSSSSS SSSSSSSSSSSXXXXXXXXXBBBBB
          XXXXX XXXXXXXXXXXXXX
            BB BBBBBBBBBBBBBBBBBBB
               gettext(u'No indemnity is due.')  X 
            BBBB BBB BBBBBBBBBBBBB
               gettext(u'The standard is 95 in 100 requests answered in time. No indemnity is due.') 
            BBBB BBB BBBBBBBBBBBBBBB BB BBBBBBBBBBBBBBBBBB
               gettext(u'Automatic indemnity') X
              BBB BBBBB BBBBBB BB BBBBBBBBB gettext(u'%(amount)s after %(last)s') SSSSSSSSSS SSSSS SSSSSSSSFFFFFFFFFFF BBBBBB
            BBBBB
          XXXXXXX
          BB BBBBBBBBBBBBBBBBBBBBBBBBBBXXXXX XXXXXXXXXXXXXX gettext(u'This customer has no contract, so no bill can carry the indemnity.') XXXXXXXBBBBB
        XXXXX
      BBBBBBB
    BBBBBB
    BBB BBBB BB BBBBBBBBBBBBBBB
      XXX XXXXXXXXXXXXXXXX
        XXXXX
          XX XXXXXXXXXXXXXX XXXXXXBBB BBBBBBBBBBBBBBBBBBBBBBBBBBB BBBBBBBXX gettext(u'Indemnity credited on %(on)s') SSSSSSSSS SSSSSSSS SS SSSSSSXXXX
          XXXXX XXXXXXXXXXXXXX
            BB BBBBBBBBB gettext(u'Paid with bill %(number)s') SSSS SSSS SSSS SSSSSSSSSS
            BBBB BBBBBBBBBB gettext(u'Passed to the billing system with batch %(number)s') SSSSSS SS SSS SSSSSSS SSSSSS SSSS SSSSS SSSSSSSSSS
            BBBB gettext(u'It waits for the next bill') BBBBB
          XXXXXXX
        XXXXXX
        XXXXX XXXXXXXXXXXXXXXXXFFFFFXXXXXXX
      XXXXX
    BBBBBB
  XXXXX
XXXXXXXXXX
