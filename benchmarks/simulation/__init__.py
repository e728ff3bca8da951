"""Two years of a portfolio, through the real services, among people and machines that can't be relied on.

Unlike the demo's, this world remembers: the post and the distributors know only the files that they were
handed, and the bank and the meters keep their own figures. The product's rows are checked against those.
"""
