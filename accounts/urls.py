from allauth.account import views as account
from allauth.mfa.base import views as second_step
from allauth.socialaccount import views as social
from allauth.socialaccount.providers.openid_connect import views as oidc
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.views.generic import RedirectView

from accounts import api as endpoints
from accounts import organisations, sign_on
from accounts import pages as settings
from accounts.setup import pages as setup
from accounts.sheet import pages as sheet

# Only the parts of allauth that apply: nobody signs up, or manages addresses.
_signing_in: list[URLPattern | URLResolver] = [
    path("login/", account.login, name="account_login"),
    path("logout/", login_not_required(LogoutView.as_view()), name="account_logout"),
    path("reauthenticate/", account.reauthenticate, name="account_reauthenticate"),
    path("password/", account.password_change, name="account_change_password"),
    path("password/set/", account.password_set, name="account_set_password"),
    path("password/reset/", account.password_reset, name="account_reset_password"),
    path("password/reset/done/", account.password_reset_done, name="account_reset_password_done"),
    path("password/reset/key/done/", account.password_reset_from_key_done, name="account_reset_password_from_key_done"),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("2fa/", RedirectView.as_view(pattern_name="account"), name="mfa_index"),
    path("2fa/authenticate/", second_step.authenticate, name="mfa_authenticate"),
    path("2fa/reauthenticate/", second_step.reauthenticate, name="mfa_reauthenticate"),
    path("2fa/totp/", include("allauth.mfa.totp.urls")),
    path("2fa/recovery-codes/", include("allauth.mfa.recovery_codes.urls")),
    path("oidc/<slug:provider_id>/login/", sign_on.guarded(oidc.login), name="openid_connect_login"),
    path("oidc/<slug:provider_id>/login/callback/", sign_on.guarded(oidc.callback), name="openid_connect_callback"),
    path("oidc/cancelled/", social.login_cancelled, name="socialaccount_login_cancelled"),
]
pages: list[URLPattern | URLResolver] = [
    path("accounts/", include(_signing_in)),
    path("settings/", settings.account_page, name="account"),
    path("settings/tokens/", settings.tokens_page, name="tokens"),
    path("settings/tokens/<int:pk>/revoke/", settings.revoke_token, name="revoke-token"),
    path("settings/people/", settings.people_page, name="people"),
    path("settings/people/<int:pk>/", settings.person_page, name="person"),
    path("settings/organisation/", settings.organisation_page, name="organisation"),
    path("settings/organisations/", organisations.organisations_page, name="organisations"),
    path("settings/organisations/<slug:code>/", organisations.any_organisation_page, name="any-organisation"),
    path("settings/organisations/<slug:code>/people/<int:pk>/", organisations.any_person_page, name="any-person"),
    path("settings/sheet/", sheet.sheet_page, name="people-sheet"),
    path("settings/sheet/template.<sheet:ending>", sheet.template_file, name="people-template"),
    path("settings/suggestions/", setup.suggestions_page, name="suggestions"),
    path("settings/checklist/", setup.checklist_page, name="checklist"),
    path("settings/mail/", setup.mail_page, name="mail-check"),
    path("settings/rules/", setup.coverage_page, name="rules-coverage"),
    path("settings/figures/", setup.figures_page, name="figures"),
    path("settings/figures/<slug:code>/", setup.figures_page, name="network-figures"),
    path("settings/webhooks/", settings.webhooks_page, name="webhooks"),
    path("settings/webhooks/<int:pk>/", settings.webhook_page, name="webhook"),
]
api = [
    path("me/", endpoints.Me.as_view()),
    path("me/calendar/", endpoints.MyCalendar.as_view()),
    path("networks/", endpoints.NetworkList.as_view()),
    path("organisation/", endpoints.OwnOrganisation.as_view()),
    path("organisations/", endpoints.OrganisationList.as_view()),
    path("tokens/", endpoints.TokenList.as_view()),
    path("tokens/<int:pk>/", endpoints.TokenDetail.as_view()),
    path("users/", endpoints.UserList.as_view()),
    path("users/<int:pk>/", endpoints.UserDetail.as_view()),
    path("users/<int:pk>/password-link/", endpoints.UserPasswordLink.as_view()),
    path("users/<int:pk>/second-step/", endpoints.UserSecondStep.as_view()),
    path("webhooks/", endpoints.WebhookList.as_view()),
    path("webhooks/<int:pk>/", endpoints.WebhookDetail.as_view()),
    path("webhooks/<int:pk>/deliveries/", endpoints.DeliveryList.as_view()),
    path("webhooks/<int:pk>/retry/", endpoints.DeliveryRetry.as_view()),
]
