from django.contrib import admin

from rulebook.models import ChangeDate

admin.site.register(ChangeDate)
