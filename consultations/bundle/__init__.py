"""One download that holds a case's record, for an appeal or an audit."""
